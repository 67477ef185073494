"""The sandbox's library catalogue: the lender's titles gathered into works, and what it does not lend."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field

from stdnum import ean, isbn

from bot.sandbox.lender import EPUB, Lender, Title

OVERDRIVE, NOTA = "OverDrive", "Nota"
# An id or an ISBN is made of the work's number and one of these. The lender's titles follow from DIGITAL.
PRINT, OLD_PRINT, CD, ELSEWHERE, DESELECTED, DIGITAL = 0, 1, 2, 3, 4, 10
_ISBN_PREFIX = "978878"
_SPELLING = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa", "-": " ", ".": " ", ",": " "})


@dataclass(eq=False)
class Work:
    """A book as the catalogue has it. Its digital editions are the titles of its name and author."""

    name: str
    author: str
    material: str = ""  # FBI's name for its digital editions, if they are not plain e-books or audiobooks.
    series: dict[str, str | None] = field(default_factory=dict)  # Its number in each series, as text.
    is_any_order: bool = False
    is_in_print: bool = True
    elsewhere: str = ""  # OVERDRIVE or NOTA has an e-book of it.
    has_publizon_ids: bool = True
    fails_to_load: bool = False  # It is counted, and then dropped from the page.
    number: int = 0
    titles: list[Title] = field(default_factory=list, repr=False)

    @property
    def faust(self) -> str:
        return self.faust_of(PRINT)

    @property
    def pid(self) -> str:
        return f"870970-basis:{self.faust}"

    @property
    def work_id(self) -> str:
        return f"work-of:{self.pid}"

    @property
    def print_isbn(self) -> str:
        return self.isbn_of(PRINT)

    @property
    def old_print_isbn(self) -> str:
        """The ISBN-13 of a printing whose records have only the ISBN-10."""
        return self.isbn_of(OLD_PRINT)

    def pid_of(self, title: Title) -> str:
        """The pid of one of its digital editions."""
        return f"870970-basis:{self.faust_of(DIGITAL + self.titles.index(title))}"

    def faust_of(self, edition: int) -> str:
        return f"9{self.number:05}{edition:02}"

    def isbn_of(self, edition: int) -> str:
        digits = f"{_ISBN_PREFIX}{self.number:05}{edition}"
        return digits + ean.calc_check_digit(digits)

    def material_of(self, title: Title) -> str:
        return self.material or ("e-bog" if title.format_id == EPUB else "lydbog (online)")

    def current_titles(self) -> list[Title]:
        return [title for title in self.titles if not title.is_withdrawn]


class Catalogue:
    """All works, in the order that they became known. It follows the lender's stock by itself."""

    def __init__(self, lender: Lender, works: Iterable[Work] = ()) -> None:
        self._lender = lender
        self._works: list[Work] = []
        self._by_words: dict[str, Work] = {}
        self._by_title_isbn: dict[str, Work] = {}
        self._stock: list[tuple[Title, str, str]] = []
        for work in works:
            self.add(work)

    def add(self, work: Work) -> Work:
        """Catalogue a new work. To change one that is known, use `find`."""
        words = fold(f"{work.name} {work.author}")
        if words in self._by_words:
            raise ValueError("The catalogue has that work already.")
        work.number = len(self._works)
        self._works.append(work)
        self._by_words[words] = work
        return work

    def find(self, name: str) -> Work:
        """The work of that name, for a test to read its ids or to change it."""
        self.refresh()
        for work in self._works:
            if work.name == name:
                return work
        raise KeyError(name)

    def refresh(self) -> None:
        """Take in what the lender has stocked, replaced or renamed."""
        stock = [(title, title.name, title.author) for title in self._lender.titles.values()]
        if stock == self._stock:
            return
        self._stock = stock
        self._by_title_isbn.clear()
        for work in self._works:
            work.titles.clear()
        for title, name, author in stock:
            work = self._by_words.get(fold(f"{name} {author}")) or self.add(Work(name, author))
            work.titles.append(title)
            self._by_title_isbn[title.isbn] = work

    def works(self) -> list[Work]:
        return self._works

    def with_words(self, text: str) -> list[Work]:
        """The works whose name and author hold every word."""
        wanted = fold(text).split()
        return [work for words, work in self._by_words.items() if all(word in words for word in wanted)]

    def vocabulary(self) -> set[str]:
        return {word for work in self._works for word in f"{work.name} {work.author}".lower().split()}

    def near_isbn(self, number: str) -> Work | None:
        """The only work that can have this ISBN. Its records say whether it does."""
        if len(number) == 10 and isbn.is_valid(number):
            number = isbn.to_isbn13(number)
        if number in self._by_title_isbn:
            return self._by_title_isbn[number]
        return self._numbered(number[6:11]) if number.startswith(_ISBN_PREFIX) else None

    def near_id(self, any_id: str) -> Work | None:
        """The only work that can have this work id, pid or faust. Its records say whether it does."""
        return self._numbered(any_id.rpartition(":")[2].removeprefix("ODN")[1:6])

    def _numbered(self, digits: str) -> Work | None:
        is_known = digits.isdecimal() and int(digits) < len(self._works)
        return self._works[int(digits)] if is_known else None


def fold(text: str) -> str:
    """The text as a search sees it."""
    return unicodedata.normalize("NFC", text).casefold().translate(_SPELLING)
