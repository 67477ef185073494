"""The books that a patron asks about, from pasted lines or from an exported file."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from model.problems import BadInput, Mistake
from services.discovery import book_names
from services.discovery.book_names import BookName, Isbn, Words
from services.discovery.reading_lists import MOST_BOOKS, Cause, UnreadableList, WantedBook, read_file
from services.typed_text import holds_personal_number

_BULLET = re.compile(r"^\s*(?:[-*\u2022\u25e6\u2013]|[0-9]{1,3}[.)])\s+")
# The likeliest first. A comma and a colon are as often part of the title.
_BETWEEN_TITLE_AND_AUTHOR = (" - ", " / ", "; ", " by ", " af ", ", ", ": ")
_IN_ONE_ORDER = (" by ", " af ")
_QUOTES = "\"'*_\u201c\u201d\u201e\u00ab\u00bb "


class TitleAndAuthor(NamedTuple):
    """One way to take a line."""

    title: str
    author: str = ""


@dataclass(frozen=True, repr=False)
class Wanted:
    """One book, by all that the list says of it. One that says nothing usable has no label."""

    position: int
    label: str = ""
    names: tuple[BookName, ...] = ()
    readings: tuple[TitleAndAuthor, ...] = ()

    @property
    def isbns(self) -> list[str]:
        return [name.digits for name in self.names if isinstance(name, Isbn)]


def in_file(content: bytes) -> list[Wanted]:
    """The to-read shelf of an export. Raises UnreadableList."""
    return [_from_export(position, book) for position, book in enumerate(read_file(content), 1)]


def in_text(text: str) -> list[Wanted]:
    """A book for each line, or several where a line has several ISBNs or links."""
    wanted: list[Wanted] = []
    for position, line in enumerate(text.splitlines(), 1):
        if line.strip():
            wanted += _on_line(position, _BULLET.sub("", line).replace("\t", " - "))
        if len(wanted) > MOST_BOOKS:
            raise UnreadableList(Cause.TOO_MANY_BOOKS)
    if not wanted:
        raise BadInput(Mistake.NO_WORDS)
    return wanted


def _from_export(position: int, book: WantedBook) -> Wanted:
    names = tuple(map(Isbn, book.isbns))
    if not book.title or holds_personal_number(book.title) or holds_personal_number(book.author):
        return Wanted(position, book.isbns[0] if book.isbns else "", names)
    label = " \u2013 ".join(filter(None, (book.title, book.author)))
    return Wanted(position, label, names, (TitleAndAuthor(book.title, book.author),))


def _on_line(position: int, line: str) -> list[Wanted]:
    try:
        named = book_names.read(line)
    except BadInput:  # The line may be a CPR number, so only its position is kept.
        return [Wanted(position)]
    if isinstance(named, Words):
        return [Wanted(position, named.text, (), _readings(named.text))] if named.text else []
    return [Wanted(position, name.spelling, (name,)) for name in named]


def _readings(text: str) -> tuple[TitleAndAuthor, ...]:
    for separator in _BETWEEN_TITLE_AND_AUTHOR:
        left, _, right = (part.strip(_QUOTES) for part in text.rpartition(separator))
        if left and right and separator in _IN_ONE_ORDER:
            return TitleAndAuthor(left, right), TitleAndAuthor(text)
        if left and right:
            return TitleAndAuthor(left, right), TitleAndAuthor(right, left), TitleAndAuthor(text)
    return (TitleAndAuthor(text),)
