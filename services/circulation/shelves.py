"""Reads a patron's shelf."""

import asyncio
import math
from collections.abc import Awaitable, Mapping
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeVar

from model.books import Book, LoanStatus
from model.loans import Listing
from model.patrons import Patron
from model.problems import card_of
from model.quotas import Quota
from model.shelves import Page, Part, Shelf
from services.circulation.holdings import HeldLoan, HeldReservation, Holdings
from services.clock import Clock
from services.lenders import LENDER_ERRORS, Lenders, describe, or_none
from services.support.incidents import Incidents
from storage import watches
from storage.database import Database

T = TypeVar("T")

PAGE_SIZE = 6
_NEVER = datetime.max.replace(tzinfo=UTC)


class Shelves:
    """Puts a patron's lists in order, and in pages."""

    def __init__(
        self, db: Database, lenders: Lenders, holdings: Holdings, incidents: Incidents, clock: Clock
    ) -> None:
        self._db = db
        self._lenders = lenders
        self._holdings = holdings
        self._incidents = incidents
        self._clock = clock

    async def whole(self, patron: Patron, page_numbers: Mapping[Part, int], size: int = PAGE_SIZE) -> Shelf:
        """A page of every part, and the quotas. One part that fails does not cost the others."""
        failures: list[Exception] = []

        async def unless_it_fails(read: Awaitable[T]) -> T | None:
            try:
                return await read
            except LENDER_ERRORS as error:
                failures.append(error)
                return None

        loans, reserved, wished, watched = await asyncio.gather(
            unless_it_fails(self._holdings.loans(patron)),
            unless_it_fails(self._holdings.reservations(patron)),
            unless_it_fails(self._wished(patron)),
            watches.of_patron(self._db, patron.user_id, self._clock()),
        )
        parts: dict[Part, Listing[Book]] = {}
        if loans is not None:
            parts[Part.LOANS] = _borrowed(loans)
        if reserved is not None:
            parts[Part.READY] = _reserved(reserved, LoanStatus.READY)
            parts[Part.QUEUED] = _reserved(reserved, LoanStatus.RESERVED)
        if wished is not None:
            parts[Part.WISHLIST] = wished
        paging = (
            self._page(patron, part, _marked(listing, wished), page_numbers.get(part, 1), size)
            for part, listing in parts.items()
        )
        pages, quotas = await asyncio.gather(asyncio.gather(*paging), self._quotas(patron, loans))
        failure = failures[0] if failures else None
        if failure:
            await self._incidents.note_failure(failure)
        return Shelf({page.part: page for page in pages}, quotas, failure, len(watched))

    async def page(self, patron: Patron, part: Part, number: int = 1) -> Page:
        """A page of LOANS, RESERVATIONS, WISHLIST or WATCHES."""
        if part in (Part.WISHLIST, Part.WATCHES):
            watched = await watches.of_patron(self._db, patron.user_id, self._clock())
            if part is Part.WATCHES:
                shown, number, last = _turned_to(watched, number, PAGE_SIZE)
                return Page(part, (), number, last, len(watched), watches=shown)
            card_of(patron)
            page = await self._page(patron, part, await self._wished(patron), number, PAGE_SIZE)
            return replace(page, watches=watched)
        listing, wished = await asyncio.gather(self._held(patron, part), or_none(self._wished(patron)))
        return await self._page(patron, part, _marked(listing, wished), number, PAGE_SIZE)

    async def _page(self, patron: Patron, part: Part, listing: Listing[Book], number: int, size: int) -> Page:
        listed = listing.items
        shown, number, last = _turned_to(listed, number, size)
        unknown = [book.isbn for book in shown] if part is Part.WISHLIST else []
        books, live = await asyncio.gather(
            describe(self._lenders.of(patron.card), patron.card, shown),
            or_none(self._holdings.availabilities(patron, unknown)),
        )
        if live:
            books = [
                replace(book, status=live[book.isbn].status, refusal=live[book.isbn].refusal)
                for book in books
            ]
        return Page(
            part,
            tuple(books),
            number,
            last,
            len(listed),
            is_partial=bool(listing.failure),
            as_of=listing.as_of,
        )

    async def _quotas(self, patron: Patron, loans: Listing[HeldLoan] | None) -> tuple[Quota, ...]:
        card = patron.card
        if card is None or loans is None:
            return ()
        own = [held.loan for held in loans.items if held.card == card]
        return await or_none(self._lenders.current.quotas(card, own)) or ()

    async def _held(self, patron: Patron, part: Part) -> Listing[Book]:
        if part is Part.LOANS:
            return _borrowed(await self._holdings.loans(patron))
        return _reserved(await self._holdings.reservations(patron), LoanStatus.READY, LoanStatus.RESERVED)

    async def _wished(self, patron: Patron) -> Listing[Book]:
        items = await self._lenders.current.wishlist(patron.card) if patron.card else ()
        newest_first = sorted(items, key=lambda item: item.added or _NEVER, reverse=True)
        return Listing(tuple(Book(item.isbn, title=item.title, on_wishlist=True) for item in newest_first))


def _turned_to(items: tuple[T, ...], number: int, size: int) -> tuple[tuple[T, ...], int, int]:
    """The items of the nearest page that exists, its number, and the number of the last."""
    last = max(math.ceil(len(items) / size), 1)
    number = min(max(number, 1), last)
    return items[(number - 1) * size : number * size], number, last


def _borrowed(loans: Listing[HeldLoan]) -> Listing[Book]:
    soonest_first = sorted((held.loan for held in loans.items), key=lambda loan: loan.expires or _NEVER)
    return loans.holding(map(Book.on_loan, soonest_first))


def _reserved(reservations: Listing[HeldReservation], *statuses: LoanStatus) -> Listing[Book]:
    def urgency(held: HeldReservation) -> tuple[bool, datetime]:
        return held.reservation.is_queued, held.reservation.expires or held.reservation.expected or _NEVER

    books = (held.book for held in sorted(reservations.items, key=urgency))
    return reservations.holding(book for book in books if book.status in statuses)


def _marked(listing: Listing[Book], wished: Listing[Book] | None) -> Listing[Book]:
    isbns = {book.isbn for book in wished.items} if wished else set()
    return listing.holding(replace(book, on_wishlist=book.isbn in isbns) for book in listing.items)
