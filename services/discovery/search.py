"""Finds books by title or author, with what the patron can do about each."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from model.books import Availability, Book, LoanStatus
from model.catalogue import MEDIA, Medium
from model.patrons import Patron
from model.problems import BadInput, Mistake, SearchIsOff
from services.catalogue import Catalogue
from services.circulation.holdings import Holdings
from services.discovery.book_names import BookName, Isbn
from services.fbi import Edition, Fbi, Work
from services.lenders import or_none

PAGE_SIZE = 5
_BEST_FIRST = (
    LoanStatus.LOANED,
    LoanStatus.READY,
    LoanStatus.RESERVED,
    LoanStatus.LOANABLE,
    LoanStatus.RESERVABLE,
    LoanStatus.UNKNOWN,
    LoanStatus.NOT_LOANABLE,
)


@dataclass(frozen=True)
class Query:
    text: str
    medium: Medium | None = None
    page: int = 1


@dataclass(frozen=True)
class Results:
    query: Query
    works: tuple[tuple[Book, ...], ...]  # For each work, its best edition in each medium.
    last_page: int
    is_partial: bool


class Search:
    def __init__(self, fbi: Fbi | None, catalogue: Catalogue, holdings: Holdings) -> None:
        self._fbi = fbi
        self._catalogue = catalogue
        self._holdings = holdings

    async def identify(self, name: BookName) -> Work | None:
        """The work of that name, if the catalogue knows it. No lender is asked, so nothing is personal."""
        if isinstance(name, Isbn):
            works = await self._catalogue.works_with([name.digits])
            return works.get(name.digits)
        if name.is_work_id:
            return await self._catalogue.work(work_id=name.value)
        if name.is_faust:
            return await self._catalogue.work(faust=name.value)
        return await self._catalogue.work(pid=name.value)

    async def find(self, patron: Patron, query: Query) -> Results:
        if self._fbi is None:
            raise SearchIsOff
        if not query.text:
            raise BadInput(Mistake.NO_WORDS)
        hits = await self._fbi.search(
            query.text, query.medium, offset=(query.page - 1) * PAGE_SIZE, limit=PAGE_SIZE
        )
        isbns = list(dict.fromkeys(edition.isbn for work in hits.works for edition in work.editions))
        live = await or_none(self._holdings.availabilities(patron, isbns))
        works = tuple(_best_editions(work, live or {}) for work in hits.works)
        return Results(
            query, works, max(math.ceil(hits.total / PAGE_SIZE), 1), hits.is_partial or live is None
        )


def _best_editions(work: Work, live: Mapping[str, Availability]) -> tuple[Book, ...]:
    def book(edition: Edition) -> Book:
        now = live.get(edition.isbn) or Availability(edition.isbn, LoanStatus.UNKNOWN, False)
        return Book(
            edition.isbn,
            now.status,
            work.title,
            work.authors,
            edition.medium,
            edition.cover_url,
            now.on_wishlist,
        )

    # An edition that Publizon itself names wins a tie with one known only by its ISBN.
    editions = [book(edition) for edition in sorted(work.editions, key=lambda each: not each.is_publizon)]
    by_medium = ([each for each in editions if each.medium is medium] for medium in MEDIA)
    return tuple(min(found, key=lambda each: _BEST_FIRST.index(each.status)) for found in by_medium if found)
