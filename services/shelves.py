"""A patron's loans, reservations and wishlist, a page at a time."""

import asyncio
import math
from collections.abc import Awaitable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from enum import StrEnum
from typing import TypeVar

from services import books
from services.books import Book, Quota
from services.catalogue import Catalogue
from services.clock import Clock
from services.problems import card_of
from services.pubhub import Loan, LoanStatus, Pubhub
from services.upstream import UpstreamError, optional
from storage import auto_borrows
from storage.database import Database
from storage.patrons import Card, Patron

T = TypeVar("T")

PAGE_SIZE = 6
_NEVER = datetime.max.replace(tzinfo=UTC)


class Part(StrEnum):
    READY = "ready"
    LOANS = "loans"
    QUEUED = "queued"
    WISHLIST = "wishlist"
    RESERVATIONS = "reservations"  # The ready ones, then the queued.


@dataclass(frozen=True)
class Page:
    part: Part
    books: tuple[Book, ...]
    number: int
    last: int
    total: int


@dataclass(frozen=True)
class Shelf:
    """A part that Pubhub did not give is left out of `pages`, and `failure` says why."""

    pages: Mapping[Part, Page]
    quotas: tuple[Quota, ...]
    failure: UpstreamError | None


class Shelves:
    def __init__(self, db: Database, pubhub: Pubhub, catalogue: Catalogue, clock: Clock) -> None:
        self._db = db
        self._pubhub = pubhub
        self._catalogue = catalogue
        self._clock = clock

    async def whole(self, patron: Patron, page_numbers: Mapping[Part, int], size: int = PAGE_SIZE) -> Shelf:
        card = card_of(patron)
        loans, reserved, wished, profile = await asyncio.gather(
            _or_failure(self._loans(card)),
            _or_failure(self._reserved(card)),
            _or_failure(self._wished(card)),
            optional(self._catalogue.profile(card.tags)),
        )
        parts: dict[Part, list[Book]] = {}
        if isinstance(loans, list):
            parts[Part.LOANS] = [books.on_loan(loan) for loan in loans]
        if isinstance(reserved, list):
            parts[Part.READY] = [book for book in reserved if book.status is LoanStatus.READY]
            parts[Part.QUEUED] = [book for book in reserved if book.status is LoanStatus.RESERVED]
        if isinstance(wished, list):
            parts[Part.WISHLIST] = wished
        counting = asyncio.ensure_future(self._catalogue.counted(loans if isinstance(loans, list) else ()))
        pages = await asyncio.gather(
            *(
                self._page(card, part, _marked(listed, wished), page_numbers.get(part, 1), size)
                for part, listed in parts.items()
            )
        )
        counted, media = await counting, books.MEDIA if isinstance(loans, list) else ()
        quotas = tuple(books.loan_quota(medium, counted, profile, self._clock()) for medium in media)
        failure = next((each for each in (loans, reserved, wished) if isinstance(each, UpstreamError)), None)
        return Shelf({page.part: page for page in pages}, quotas, failure)

    async def page(self, patron: Patron, part: Part, number: int = 1) -> Page:
        """One of LOANS, RESERVATIONS and WISHLIST."""
        card = card_of(patron)
        if part is Part.WISHLIST:
            return await self._page(card, part, await self._wished(card), number, PAGE_SIZE)
        wished = asyncio.ensure_future(_or_failure(self._wished(card)))
        if part is Part.LOANS:
            listed = [books.on_loan(loan) for loan in await self._loans(card)]
        else:
            listed = await self._reserved(card)
        listed = _marked(listed, await wished)
        return await self._page(card, part, listed, number, PAGE_SIZE)

    async def _page(self, card: Card, part: Part, listed: Sequence[Book], number: int, size: int) -> Page:
        last = max(math.ceil(len(listed) / size), 1)
        number = min(max(number, 1), last)
        shown = listed[(number - 1) * size : number * size]
        isbns = [book.isbn for book in shown] if part is Part.WISHLIST else []
        # The wishlist's own statuses are not to be relied on.
        described, live = await asyncio.gather(
            self._catalogue.describe(shown), optional(self._pubhub.availabilities(isbns, card.number))
        )
        if live:
            described = tuple(replace(book, status=live[book.isbn].status) for book in described)
        return Page(part, described, number, last, len(listed))

    async def _loans(self, card: Card) -> list[Loan]:
        loans = (await self._pubhub.loans(card.number)).loans
        return sorted(
            (loan for loan in loans if loan.is_active(self._clock())), key=lambda x: x.expires or _NEVER
        )

    async def _reserved(self, card: Card) -> list[Book]:
        listed = await self._pubhub.reservations(card.number)
        active = [each for each in listed if each.isbn and each.is_active(self._clock())]
        active.sort(key=lambda each: (each.is_queued, each.expires or each.expected or _NEVER))
        chosen = await auto_borrows.of_card(self._db, card) if active else set()
        return [
            books.reserved(each, auto_borrow=books.reservation_key(card, each) in chosen) for each in active
        ]

    async def _wished(self, card: Card) -> list[Book]:
        items = sorted(
            await self._pubhub.wishlist(card.number), key=lambda x: x.added or _NEVER, reverse=True
        )
        return [Book(item.isbn, title=item.title, on_wishlist=True) for item in items]


def _marked(listed: list[Book], wished: list[Book] | UpstreamError) -> list[Book]:
    isbns = {book.isbn for book in wished} if isinstance(wished, list) else set()
    return [replace(book, on_wishlist=book.isbn in isbns) for book in listed]


async def _or_failure(call: Awaitable[T]) -> T | UpstreamError:
    try:
        return await call
    except UpstreamError as error:
        return error
