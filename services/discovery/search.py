"""Finds books by title or author, with what the patron can do about each."""

import asyncio
import math
from dataclasses import dataclass, replace

from model.books import Book, LoanStatus
from model.catalogue import Medium
from model.patrons import Patron
from model.problems import BadInput, Mistake, SearchIsOff
from model.works import Hits, Work
from services.catalogue import Catalogue
from services.circulation.holdings import Holdings
from services.discovery import editions
from services.discovery.book_names import BookName, Isbn
from services.discovery.full_quotas import FullQuotas
from services.fbi import Fbi
from services.lenders import or_none
from services.upstream import optional

PAGE_SIZE = 5
# The catalogue cannot tell what is available, so that filter thins out a longer page.
_PAGE_SIZE_TO_THIN = 10
_MOST_ELSEWHERE = 3
_AVAILABLE = (LoanStatus.LOANABLE, LoanStatus.READY)


@dataclass(frozen=True)
class Query:
    """What to search for. The titles outside the quota can be listed without any words."""

    text: str
    medium: Medium | None = None
    page: int = 1
    only_available: bool = False
    only_quota_free: bool = False

    @property
    def is_filtered(self) -> bool:
        return bool(self.medium) or self.only_available or self.only_quota_free

    @property
    def page_size(self) -> int:
        return _PAGE_SIZE_TO_THIN if self.only_available else PAGE_SIZE


@dataclass(frozen=True)
class Results:
    """One page of a search."""

    query: Query
    works: tuple[tuple[Book, ...], ...]  # For each work, its best edition in each medium.
    last_page: int
    is_partial: bool
    has_hits: bool = True  # It can have some, and still none to show.
    spelling: str | None = None  # Other words, which do have hits.
    elsewhere: tuple[Work, ...] = ()  # With no hits: works that match, and have no edition to lend.
    full_quotas: tuple[Medium, ...] = ()


class Search:
    """Searches the catalogue."""

    def __init__(
        self, fbi: Fbi | None, catalogue: Catalogue, holdings: Holdings, full_quotas: FullQuotas
    ) -> None:
        self._fbi = fbi
        self._catalogue = catalogue
        self._holdings = holdings
        self._full_quotas = full_quotas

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
        """A page of works, or else another spelling to try."""
        if self._fbi is None:
            raise SearchIsOff
        if not (query.text or query.only_quota_free):
            raise BadInput(Mistake.NO_WORDS)
        hits = await _hits(self._fbi, query)
        if not hits.total:
            spelling, elsewhere = await asyncio.gather(
                optional(_better_spelling(self._fbi, query)), optional(_only_elsewhere(self._fbi, query))
            )
            return Results(
                query, (), 1, hits.is_partial, has_hits=False, spelling=spelling, elsewhere=elsewhere or ()
            )
        if not (query.medium or query.only_quota_free):  # Those leave editions out.
            self._catalogue.remember(hits.works)
        preferred = [editions.by_preference(work) for work in hits.works]
        live = await or_none(self._holdings.availabilities(patron, editions.worth_asking(preferred)))
        works = []
        for work, its_editions in zip(hits.works, preferred, strict=True):
            books = editions.as_books(work, its_editions, live or {})
            self._full_quotas.note_books(patron, books)
            if query.only_available:
                books = _available(books)
            works.append(editions.best_of_each_medium(books))
        return Results(
            query,
            tuple(filter(None, works)),
            last_page=math.ceil(hits.total / query.page_size),
            is_partial=hits.is_partial or live is None,
            full_quotas=self._full_quotas.of(patron),
        )


def _available(books: list[Book]) -> list[Book]:
    """Where the lender has said nothing of a work, it stays, and is shown as unknown."""
    if all(book.status is LoanStatus.UNKNOWN for book in books):
        return books
    return [book for book in books if book.status in _AVAILABLE]


async def _hits(fbi: Fbi, query: Query) -> Hits:
    offset, limit = (query.page - 1) * query.page_size, query.page_size
    if not query.text:
        return await fbi.quota_free(query.medium, offset=offset, limit=limit)
    return await fbi.search(
        query.text, query.medium, offset=offset, limit=limit, quota_free=query.only_quota_free
    )


async def _only_elsewhere(fbi: Fbi, query: Query) -> tuple[Work, ...]:
    """A book that exists only in print is no misspelling, and can be waited for."""
    if query.is_filtered or query.page > 1:
        return ()
    return tuple(work for work in await fbi.by_title(query.text, limit=_MOST_ELSEWHERE) if not work.editions)


async def _better_spelling(fbi: Fbi, query: Query) -> str | None:
    """The catalogue's suggestions take no heed of format, so each is tried first."""
    spellings = await fbi.spellings(query.text) if query.text else ()
    tried = await asyncio.gather(
        *(optional(_hits(fbi, replace(query, text=spelling, page=1))) for spelling in spellings)
    )
    return next((each for each, hits in zip(spellings, tried, strict=True) if hits and hits.works), None)
