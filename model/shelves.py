"""A patron's loans, reservations and wishlist, a page at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from model.books import Book
from model.quotas import Quota
from model.watches import Watch


class Part(StrEnum):
    """The lists that a shelf is made of."""

    READY = "ready"
    LOANS = "loans"
    QUEUED = "queued"
    WISHLIST = "wishlist"
    WATCHES = "watches"
    RESERVATIONS = "reservations"  # The ready ones, then the queued.


@dataclass(frozen=True)
class Page:
    """One page of one part of a shelf."""

    part: Part
    books: tuple[Book, ...]
    number: int
    last: int
    total: int
    is_partial: bool = False  # A former card could not be read.
    as_of: datetime | None = None  # Set when it is from memory, because the login has lapsed.
    watches: tuple[Watch, ...] = ()  # A page of them, or with the wishlist all of them.


@dataclass(frozen=True)
class Shelf:
    """A page of each part. One that the lender did not give is left out, and `failure` says why."""

    pages: Mapping[Part, Page]
    quotas: tuple[Quota, ...]
    failure: Exception | None
    watch_count: int = 0
