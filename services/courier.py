"""What the services need from whoever delivers their messages."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Protocol

from model.patrons import Patron, SlackProfile
from model.reminders import Reminder
from model.shelves import Shelf
from model.staff import Incident


class NotDelivered(Exception):
    """The message certainly did not arrive. With `retry_after`, nothing may be sent until then."""

    def __init__(self, reason: str, retry_after: timedelta | None = None) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Unreachable(NotDelivered):
    """This person cannot be written to, however soon it is tried again."""


class DeliveryInDoubt(Exception):
    """The message may or may not have arrived."""


@dataclass(frozen=True)
class ProfilePage:
    """Some of the workspace's members, by user id. The last page has an empty cursor."""

    profiles: Mapping[str, SlackProfile]
    next_cursor: str


class Courier(Protocol):
    """Delivers what no one has just asked for."""

    async def profile(self, user_id: str) -> SlackProfile | None:
        """The person's time zone, and whether they are still there. None when it cannot be told just now."""

    async def profiles(self, cursor: str) -> ProfilePage:
        """The same for everyone, a page at a time. An empty cursor gives the first."""

    async def deliver(self, patron: Patron, key: str, reminders: Sequence[Reminder]) -> None:
        """Send one message, marked with the key, and never send it again."""

    async def was_delivered(self, user_id: str, key: str, since: datetime) -> bool | None:
        """Whether the person has a message with that key. None when it cannot be told just now."""

    async def redraw_home(self, patron: Patron, shelf: Shelf) -> None:
        """Show a shelf that has changed while the person was away."""

    async def alert(self, incident: Incident) -> None:
        """Tell the staff that it has begun, or that it is over."""
