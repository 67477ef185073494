"""Makes one import's calls to one service: in turn, and no longer once the service seems to be down."""

from collections.abc import Awaitable, Callable
from typing import TypeVar

from services.lenders import LENDER_ERRORS
from services.reminders.pacing import Pacer
from services.upstream import answer_within

T = TypeVar("T")

CALL_SECONDS = 10
_MOST_FAILURES_IN_A_ROW = 3


class NoAnswer(Exception):
    """The service failed, or has been given up on."""


class PacedCalls:
    """Paces the calls to one service, and gives up after a few failures in a row."""

    def __init__(self, pacer: Pacer) -> None:
        self._pacer = pacer
        self._failures = 0

    async def make(self, call: Callable[[], Awaitable[T]], calls: int = 1) -> T:
        """Make the call, which counts as that many, behind people's commands. Raises NoAnswer."""
        if self._failures >= _MOST_FAILURES_IN_A_ROW:
            raise NoAnswer
        try:
            async with self._pacer.turn(calls):
                with answer_within(CALL_SECONDS):
                    result = await call()
        except LENDER_ERRORS:
            self._failures += 1
            raise NoAnswer from None
        self._failures = 0
        return result
