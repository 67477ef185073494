"""What to read after a book. Nothing is kept of who asked, or about what."""

import asyncio
from collections.abc import Awaitable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from model.books import Book, LoanStatus
from model.patrons import Patron
from model.problems import NotInCatalogue, SearchIsOff
from model.works import NextInSeries, Work
from services.catalogue import Catalogue
from services.circulation.holdings import Holdings
from services.discovery import editions
from services.fbi import Fbi
from services.lenders import or_none
from services.upstream import UpstreamError

T = TypeVar("T")
Row = tuple[Book, ...]  # A work's best edition in each medium.

_MOST_OF_EACH = 3
_HELD = (LoanStatus.LOANED, LoanStatus.RESERVED, LoanStatus.READY)


@dataclass(frozen=True)
class WhatNext:
    """The books that follow one work. A next volume with nothing to lend has no row."""

    work: Work
    volume: NextInSeries | None = None
    volume_row: Row = ()
    has_volume: bool = False  # The patron has borrowed or reserved it.
    by_author: tuple[Row, ...] = ()
    similar: tuple[Row, ...] = ()
    is_partial: bool = False


class Suggestions:
    """Asks the catalogue what follows a book, and the lender how each stands. It works without a card too."""

    def __init__(self, fbi: Fbi | None, catalogue: Catalogue, holdings: Holdings) -> None:
        self._fbi = fbi
        self._catalogue = catalogue
        self._holdings = holdings

    async def after(self, patron: Patron, isbn: str) -> WhatNext:
        """The next volume, more by the author and similar books, without those that the patron has now."""
        if self._fbi is None:
            raise SearchIsOff
        work = (await self._catalogue.works_with([isbn])).get(isbn)
        if work is None:
            raise NotInCatalogue
        failures: list[UpstreamError] = []

        async def unless_it_fails(call: Awaitable[T]) -> T | None:
            try:
                return await call
            except UpstreamError as error:
                failures.append(error)
                return None

        volume, written, alike, held = await asyncio.gather(
            unless_it_fails(self._fbi.next_in_series(work.work_id)),
            unless_it_fails(self._fbi.by_creator(work.authors[0] if work.authors else "")),
            unless_it_fails(self._fbi.similar(work.work_id)),
            self._held_isbns(patron),
        )
        if failures and not (volume or written or alike):
            raise failures[0]

        following = [volume.work] if volume and volume.work else []
        by_author = _first_new(written or (), [work, *following], held)
        similar = _first_new(alike or (), [work, *following, *by_author], held)
        rows, has_statuses = await self._rows(patron, [*following, *by_author, *similar], held)
        return WhatNext(
            work,
            volume,
            volume_row=rows.get(following[0].work_id, ()) if following else (),
            has_volume=any(each.work_id not in rows for each in following),
            by_author=tuple(rows[each.work_id] for each in by_author if each.work_id in rows),
            similar=tuple(rows[each.work_id] for each in similar if each.work_id in rows),
            is_partial=bool(failures) or not has_statuses,
        )

    async def _held_isbns(self, patron: Patron) -> set[str]:
        if not patron.cards:
            return set()
        loans, reservations = await asyncio.gather(
            or_none(self._holdings.loans(patron)), or_none(self._holdings.reservations(patron))
        )
        borrowed = {held.loan.isbn for held in loans.items} if loans else set()
        reserved = {held.book.isbn for held in reservations.items} if reservations else set()
        return borrowed | reserved

    async def _rows(
        self, patron: Patron, works: Sequence[Work], held: set[str]
    ) -> tuple[dict[str, Row], bool]:
        """A row for each work that the patron does not have, and whether the lender answered."""
        self._catalogue.remember(works)
        preferred = [editions.by_preference(work) for work in works]
        live = await or_none(self._holdings.availabilities(patron, editions.worth_asking(preferred)))
        held = held | {isbn for isbn, each in (live or {}).items() if each.status in _HELD}
        rows = {
            work.work_id: editions.best_of_each_medium(editions.as_books(work, its_editions, live or {}))
            for work, its_editions in zip(works, preferred, strict=True)
            if not _is_held(work, held)
        }
        return rows, live is not None


def _first_new(found: Iterable[Work], shown: Iterable[Work], held: set[str]) -> list[Work]:
    shown_ids = {work.work_id for work in shown}
    lendable = [work for work in found if work.editions and work.work_id not in shown_ids]
    return [work for work in lendable if not _is_held(work, held)][:_MOST_OF_EACH]


def _is_held(work: Work, held: set[str]) -> bool:
    return any(edition.isbn in held for edition in work.editions)
