"""What the services need from whoever delivers their messages."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Protocol

from services.books import Book
from services.shelves import Shelf
from storage.incidents import Incident
from storage.patrons import Account, Patron


class Kind(StrEnum):
    """In the order in which a message lists them."""

    LAST_CALL = "last_call"
    BORROWED = "borrowed"
    NOT_BORROWED = "not_borrowed"
    READY = "ready"
    LOAN_ENDS = "loan_ends"


@dataclass(frozen=True)
class Reminder:
    kind: Kind
    book: Book
    refusal_code: str | None = None
    frees_at: datetime | None = None


class NotDelivered(Exception):
    """The message certainly did not arrive. With `retry_after`, nothing may be sent until then."""

    def __init__(self, reason: str, retry_after: timedelta | None = None) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Unreachable(NotDelivered):
    """This person cannot be written to, however soon it is tried again."""


class DeliveryInDoubt(Exception):
    """The message may or may not have arrived."""


class Courier(Protocol):
    async def account(self, user_id: str) -> Account | None:
        """None when it cannot be told just now."""

    async def deliver(self, patron: Patron, key: str, reminders: Sequence[Reminder]) -> None:
        """Send one message, marked with the key, and never send it again."""

    async def was_delivered(self, user_id: str, key: str, since: datetime) -> bool | None:
        """Whether the person has a message with that key. None when it cannot be told just now."""

    async def redraw_home(self, patron: Patron, shelf: Shelf) -> None:
        """Show a shelf that has changed while the person was away."""

    async def alert(self, incident: Incident) -> None:
        """Tell the staff that it has begun, or that it is over."""
