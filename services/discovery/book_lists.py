"""Lists several books that were named at once, and the editions of one work."""

import asyncio
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from model.books import Book, LoanStatus
from model.patrons import Patron
from model.problems import NotInCatalogue, OnlyElsewhere
from model.works import Edition, Work
from services.catalogue import Catalogue
from services.circulation.holdings import Holdings
from services.discovery import editions
from services.discovery.book_names import BookName, Isbn
from services.discovery.search import Search
from services.lenders import Lenders, or_none
from services.upstream import optional

MOST_NAMED = 10
_EDITIONS_PER_PAGE = 8


@dataclass(frozen=True)
class Entry:
    """What one name led to: the edition itself, the best of its work in each medium, or nothing to lend."""

    name: BookName
    work: Work | None
    books: tuple[Book, ...]


@dataclass(frozen=True)
class NamedList:
    """The books that were named, in their order."""

    entries: tuple[Entry, ...]
    left_out: int
    is_partial: bool


@dataclass(frozen=True)
class EditionList:
    """A page of a work's editions, newest first. `isbn` is the one that led here."""

    isbn: str
    work: Work
    books: tuple[Book, ...]
    page: int
    last_page: int


class BookLists:
    """Makes lists of books, each with its live status. Both lists work without a card too."""

    def __init__(self, search: Search, catalogue: Catalogue, lenders: Lenders, holdings: Holdings) -> None:
        self._search = search
        self._catalogue = catalogue
        self._lenders = lenders
        self._holdings = holdings

    async def named(self, patron: Patron, names: Sequence[BookName]) -> NamedList:
        """An entry for each name. The lender describes the editions that the catalogue cannot."""
        shown = names[:MOST_NAMED]
        isbns = [name.digits for name in shown if isinstance(name, Isbn)]
        works, is_partial = await self._identified(shown, isbns)
        candidates = {name: _candidates(works.get(name), name) for name in shown}
        catalogued = {edition.isbn for found in candidates.values() for edition in found}
        others = [isbn for isbn in isbns if isbn not in catalogued]
        asked = others + editions.worth_asking(list(candidates.values()))
        live, products = await asyncio.gather(
            or_none(self._holdings.availabilities(patron, asked)),
            self._lenders.of(patron.card).products(patron.card, others),
        )
        entries: dict[object, Entry] = {}
        for name in shown:
            work = works.get(name)
            books = editions.as_books(work, candidates[name], live or {}) if work else []
            entry = Entry(name, work, editions.best_of_each_medium(books))
            if product := products.get(name.spelling):
                now = live.get(product.isbn) if live else None
                book = Book(product.isbn, now.status if now else LoanStatus.UNKNOWN)
                book = replace(book, on_wishlist=bool(now and now.on_wishlist))
                entry = Entry(name, work, (book.described_by(product),))
            entries.setdefault(entry.books or work or name, entry)  # Two names can lead to one book.
        return NamedList(tuple(entries.values()), len(names) - len(shown), is_partial or live is None)

    async def editions_of(self, patron: Patron, isbn: str, page: int = 1) -> EditionList:
        """The editions of the work that this one belongs to."""
        work = await self._search.identify(Isbn(isbn))
        if work is None:
            raise NotInCatalogue
        if not work.editions:
            raise OnlyElsewhere(work)
        last = math.ceil(len(work.editions) / _EDITIONS_PER_PAGE)
        page = min(page, last)
        shown = editions.by_preference(work)[(page - 1) * _EDITIONS_PER_PAGE : page * _EDITIONS_PER_PAGE]
        live = await or_none(self._holdings.availabilities(patron, [edition.isbn for edition in shown]))
        return EditionList(isbn, work, tuple(editions.as_books(work, shown, live or {})), page, last)

    async def _identified(
        self, names: Sequence[BookName], isbns: Sequence[str]
    ) -> tuple[dict[BookName, Work], bool]:
        """The works that the catalogue knows, and whether it failed on any."""
        works: dict[BookName, Work] = {}

        async def by_isbn() -> bool:
            found = await self._catalogue.works_with(isbns)
            works.update({Isbn(isbn): work for isbn, work in found.items()})
            return True

        async def by_id(name: BookName) -> bool:
            if work := await self._search.identify(name):
                works[name] = work
            return True

        lookups = [by_isbn(), *(by_id(name) for name in names if not isinstance(name, Isbn))]
        answered = await asyncio.gather(*map(optional, lookups))
        return works, not all(answered)


def _candidates(work: Work | None, name: BookName) -> list[Edition]:
    if work is None:
        return []
    edition = editions.named(work, name)
    return [edition] if edition else editions.by_preference(work, name)
