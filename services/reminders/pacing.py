"""Holds the reminders back: under a rate, behind people's commands, and for as long as Slack asks."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime

from services.courier import NotDelivered
from services.upstream import Upstream

_GIVE_WAY_FOR = 1.0


@dataclass(frozen=True)
class Pace:
    """For one process. A rate of 0 lifts the cap."""

    calls_per_second: int = 20
    cards_at_once: int = 8

    @property
    def visitors(self) -> int:
        """More than the rate can feed would spend their time, and their leases, waiting for a turn."""
        return min(self.cards_at_once, self.calls_per_second or self.cards_at_once)


class Pacer:
    """Gives background work its turns at one outside system."""

    def __init__(self, pace: Pace, upstream: Upstream) -> None:
        self.no_posts_until: datetime | None = None
        self._gap = 1 / pace.calls_per_second if pace.calls_per_second else 0
        self._upstream = upstream
        self._next_turn = 0.0
        self._ours = 0

    def is_paused(self, now: datetime) -> bool:
        return self.no_posts_until is not None and now < self.no_posts_until

    def check_not_paused(self, now: datetime) -> None:
        """Raise while Slack has asked for a pause."""
        if self.no_posts_until and self.is_paused(now):
            raise NotDelivered("paused", self.no_posts_until - now)

    @asynccontextmanager
    async def turn(self, calls: int = 1) -> AsyncIterator[None]:
        """Wait for the right to make one call, or that many at once."""
        patience_ends = time.monotonic() + _GIVE_WAY_FOR
        while self._upstream.in_flight > self._ours and time.monotonic() < patience_ends:  # noqa: ASYNC110
            await asyncio.sleep(0.02)
        now = time.monotonic()
        turn = max(now, self._next_turn)
        self._next_turn = turn + calls * self._gap
        if turn > now:
            await asyncio.sleep(turn - now)
        self._ours += calls
        try:
            yield
        finally:
            self._ours -= calls
