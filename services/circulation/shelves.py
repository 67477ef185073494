"""Reads a patron's shelf."""

import asyncio
import math
from collections.abc import Awaitable, Mapping, Sequence
from dataclasses import replace
from datetime import UTC, datetime
from typing import TypeVar

from model.books import Book, LoanStatus
from model.loans import Loan
from model.patrons import Patron
from model.problems import card_of
from model.quotas import Quota
from model.shelves import Page, Part, Shelf
from services.circulation.holdings import Holdings
from services.lenders import LENDER_ERRORS, Lenders, describe, or_none
from services.support.incidents import Incidents

T = TypeVar("T")

PAGE_SIZE = 6
_NEVER = datetime.max.replace(tzinfo=UTC)


class Shelves:
    def __init__(self, lenders: Lenders, holdings: Holdings, incidents: Incidents) -> None:
        self._lenders = lenders
        self._holdings = holdings
        self._incidents = incidents

    async def whole(self, patron: Patron, page_numbers: Mapping[Part, int], size: int = PAGE_SIZE) -> Shelf:
        """A page of every part, and the quotas. One part that fails does not cost the others."""
        failures: list[Exception] = []

        async def unless_it_fails(read: Awaitable[T]) -> T | None:
            try:
                return await read
            except LENDER_ERRORS as error:
                failures.append(error)
                return None

        loans, reserved, wished = await asyncio.gather(
            unless_it_fails(self._loans(patron)),
            unless_it_fails(self._reserved(patron)),
            unless_it_fails(self._wished(patron)),
        )
        parts: dict[Part, list[Book]] = {}
        if loans is not None:
            parts[Part.LOANS] = [Book.on_loan(loan) for loan in loans]
        if reserved is not None:
            parts[Part.READY] = [book for book in reserved if book.status is LoanStatus.READY]
            parts[Part.QUEUED] = [book for book in reserved if book.status is LoanStatus.RESERVED]
        if wished is not None:
            parts[Part.WISHLIST] = wished
        paging = (
            self._page(patron, part, _marked(listed, wished), page_numbers.get(part, 1), size)
            for part, listed in parts.items()
        )
        pages, quotas = await asyncio.gather(asyncio.gather(*paging), self._quotas(patron, loans))
        failure = failures[0] if failures else None
        if failure:
            await self._incidents.note_failure(failure)
        return Shelf({page.part: page for page in pages}, quotas, failure)

    async def page(self, patron: Patron, part: Part, number: int = 1) -> Page:
        """A page of LOANS, RESERVATIONS or WISHLIST."""
        card_of(patron)
        if part is Part.WISHLIST:
            return await self._page(patron, part, await self._wished(patron), number, PAGE_SIZE)
        reading = self._borrowed(patron) if part is Part.LOANS else self._reserved(patron)
        listed, wished = await asyncio.gather(reading, or_none(self._wished(patron)))
        return await self._page(patron, part, _marked(listed, wished), number, PAGE_SIZE)

    async def _page(self, patron: Patron, part: Part, listed: Sequence[Book], number: int, size: int) -> Page:
        last = max(math.ceil(len(listed) / size), 1)
        number = min(max(number, 1), last)
        shown = listed[(number - 1) * size : number * size]
        unknown = [book.isbn for book in shown] if part is Part.WISHLIST else []
        books, live = await asyncio.gather(
            describe(self._lenders.of(patron.card), patron.card, shown),
            or_none(self._holdings.availabilities(patron, unknown)),
        )
        if live:
            books = [replace(book, status=live[book.isbn].status) for book in books]
        return Page(part, tuple(books), number, last, len(listed))

    async def _quotas(self, patron: Patron, loans: Sequence[Loan] | None) -> tuple[Quota, ...]:
        card = card_of(patron)
        if loans is None:
            return ()
        return await or_none(self._lenders.of(card).quotas(card, loans)) or ()

    async def _loans(self, patron: Patron) -> list[Loan]:
        card = card_of(patron)
        return sorted(await self._lenders.of(card).loans(card), key=lambda loan: loan.expires or _NEVER)

    async def _borrowed(self, patron: Patron) -> list[Book]:
        return [Book.on_loan(loan) for loan in await self._loans(patron)]

    async def _reserved(self, patron: Patron) -> list[Book]:
        held = await self._holdings.reservations(patron)
        held.sort(
            key=lambda x: (x.reservation.is_queued, x.reservation.expires or x.reservation.expected or _NEVER)
        )
        return [each.book for each in held]

    async def _wished(self, patron: Patron) -> list[Book]:
        card = card_of(patron)
        items = await self._lenders.of(card).wishlist(card)
        newest_first = sorted(items, key=lambda item: item.added or _NEVER, reverse=True)
        return [Book(item.isbn, title=item.title, on_wishlist=True) for item in newest_first]


def _marked(listed: list[Book], wished: list[Book] | None) -> list[Book]:
    isbns = {book.isbn for book in wished or ()}
    return [replace(book, on_wishlist=book.isbn in isbns) for book in listed]
