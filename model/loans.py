"""Loans and reservations. Times are aware and in UTC; what the lender left out or garbled is None."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import IntEnum
from typing import Generic, TypeVar

from model.catalogue import Medium

T = TypeVar("T")
U = TypeVar("U")


@dataclass(frozen=True)
class Receipt:
    """What opens a loan. The order numbers and the addresses are secrets."""

    expires: datetime | None
    order_number: str | None = field(repr=False)
    retailer_order_number: str | None = field(repr=False)
    download_url: str | None = field(repr=False)
    reader_url: str | None = field(default=None, repr=False)  # Where it opens as an e-book.
    player_url: str | None = field(default=None, repr=False)  # Where it opens as an audiobook.
    last_day: date | None = None  # Set where loans run to the end of a day, in no time zone in particular.
    began: datetime | None = None  # Set where a new loan is remembered from its receipt alone.


@dataclass(frozen=True)
class Loan:
    """A book that a patron has borrowed. It cannot be returned, and ends by itself."""

    isbn: str
    title: str | None
    authors: tuple[str, ...]
    publisher: str | None
    medium: Medium
    is_subscription: bool
    began: datetime | None
    receipt: Receipt

    @property
    def expires(self) -> datetime | None:
        return self.receipt.expires

    def is_active(self, now: datetime) -> bool:
        return self.expires is None or self.expires > now


class ReservationStatus(IntEnum):
    """How far a reservation has come."""

    UNKNOWN = -1
    QUEUED = 1
    READY = 2
    REDEEMED = 3
    CANCELLED = 4
    EXPIRED = 5


@dataclass(frozen=True)
class Reservation:
    """A patron's place in the queue for a book. Once it is ready, it must be borrowed before it expires."""

    book_id: str | None
    isbn: str | None  # Pubhub 1.2 and 1.3 give none.
    title: str | None
    status: ReservationStatus
    created: datetime | None
    expires: datetime | None
    expected: datetime | None
    place: int | None = None  # In the queue, from 1.

    @property
    def is_queued(self) -> bool:
        return self.status is ReservationStatus.QUEUED

    def is_ready(self, now: datetime) -> bool:
        return self.status is ReservationStatus.READY and (self.expires is None or self.expires > now)

    def is_active(self, now: datetime) -> bool:
        return self.is_queued or self.is_ready(now)


@dataclass(frozen=True)
class Listing(Generic[T]):
    """A patron's loans or reservations. With `failure`, those of a former card are missing."""

    items: tuple[T, ...]
    failure: Exception | None = None
    as_of: datetime | None = None  # Set when it is from memory, because the login has lapsed.

    def holding(self, items: Iterable[U]) -> "Listing[U]":
        """The same listing with other items."""
        return Listing(tuple(items), self.failure, self.as_of)
