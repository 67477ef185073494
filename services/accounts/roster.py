"""Reads the whole workspace once a day, for the time zones and deactivations whose events were lost."""

import logging
from datetime import datetime, timedelta

from services.accounts.patrons import Patrons
from services.clock import Clock
from services.courier import Courier, DeliveryInDoubt, NotDelivered

log = logging.getLogger(__name__)

_READ_EVERY = timedelta(days=1)
_TRUSTED_FOR = timedelta(hours=36)  # A large workspace takes hours to read.
_AFTER_FAILURE = timedelta(hours=1)


class Roster:
    """Keeps the stored Slack profiles up to date.

    Each process reads for itself, and first when it starts, since events are lost while it is down.
    """

    def __init__(self, patrons: Patrons, courier: Courier, clock: Clock) -> None:
        self._patrons = patrons
        self._courier = courier
        self._clock = clock
        self._cursor = ""
        self._next_page_at: datetime | None = None
        self._read_at: datetime | None = None

    @property
    def is_current(self) -> bool:
        """Whether the stored profiles can be used without asking Slack about each person."""
        return self._read_at is not None and self._clock() < self._read_at + _TRUSTED_FOR

    async def read_page(self) -> bool:
        """Store the next page, if one is due. True if another can follow at once."""
        now = self._clock()
        if self._next_page_at and now < self._next_page_at:
            return False
        try:
            page = await self._courier.profiles(self._cursor)
        except (NotDelivered, DeliveryInDoubt) as error:
            self._put_off(error)
            return False
        await self._patrons.update_profiles(page.profiles)
        self._cursor = page.next_cursor
        if not self._cursor:
            self._read_at, self._next_page_at = now, now + _READ_EVERY
        return bool(self._cursor)

    def _put_off(self, error: Exception) -> None:
        if isinstance(error, NotDelivered) and error.retry_after:
            self._next_page_at = self._clock() + error.retry_after
            return
        log.warning("Slack did not list the workspace's members: %s", error)
        self._cursor = ""  # A cursor does not last.
        self._next_page_at = self._clock() + _AFTER_FAILURE
