"""Works through the cards that are due. Any number of processes can do so at once."""

import asyncio
import logging
from collections import deque
from dataclasses import dataclass
from datetime import timedelta

from services.accounts.roster import Roster
from services.backoff import Backoff
from services.clock import Clock
from services.courier import DeliveryInDoubt, NotDelivered, Unreachable
from services.reminders.outbox import LeaseLost
from services.reminders.pacing import Pacer
from services.reminders.visit import Visited, Visitor
from services.upstream import answer_within
from storage import schedule
from storage.database import Database

log = logging.getLogger(__name__)

_VISIT_SECONDS = 15  # Well inside the lease, and inside the time that a shutdown is given.
_LONGEST_HOLD = timedelta(hours=1)
_LONGEST_HOLD_IF_UNREACHABLE = timedelta(hours=12)
_LONGEST_WAIT = timedelta(minutes=5)


@dataclass
class Totals:
    """What a pass has done so far."""

    cards: int = 0
    messages: int = 0
    failures: int = 0


class Reminders:
    """Visits the cards that are due, a few at a time."""

    def __init__(
        self, db: Database, visitor: Visitor, roster: Roster, pacer: Pacer, cards_at_once: int, clock: Clock
    ) -> None:
        self._db = db
        self._visitor = visitor
        self._roster = roster
        self._pacer = pacer
        self._cards_at_once = cards_at_once
        self._clock = clock
        self._is_stopping = False
        self._backoff = Backoff()

    def stop(self) -> None:
        """Finish the visits that have begun, and begin no more."""
        self._is_stopping = True

    async def tick(self, totals: Totals | None = None) -> Totals:
        """Read a page of the roster, and visit every card. With neither due, this is one indexed query."""
        db, clock = self._db, self._clock
        totals = totals or Totals()
        claimed: deque[schedule.Claim] = deque()
        claiming, batch, may_be_more = asyncio.Lock(), 2 * self._cards_at_once, True

        async def next_claim() -> schedule.Claim | None:
            nonlocal may_be_more
            async with claiming:
                if may_be_more and not (claimed or self._is_stopping or self._pacer.is_paused(clock())):
                    claimed.extend(await schedule.claim(db, clock(), batch))
                    may_be_more = len(claimed) == batch
                return claimed.popleft() if claimed and not self._is_stopping else None

        async def work() -> None:
            while claim := await next_claim():
                await self._visit(claim, totals)

        await self._roster.read_page()
        if await schedule.anything_due(db, clock()):
            results = await asyncio.gather(
                *(work() for _ in range(self._cards_at_once)), return_exceptions=True
            )
            for error in filter(None, results):
                raise error
        return totals

    async def full_pass(self, totals: Totals | None = None) -> Totals:
        """Read every card, and wait for what a crash or Slack's Retry-After has left held."""
        db, clock, pacer = self._db, self._clock, self._pacer
        while not self._is_stopping and await self._roster.read_page():
            pass
        began = clock()
        await db.change(schedule.wake(None, began, loans=True, reservations=True))
        totals = await self.tick(totals)
        horizon, latest = clock() + schedule.IN_DOUBT_FOR + timedelta(seconds=1), clock() + _LONGEST_WAIT
        while not self._is_stopping and clock() < latest:
            horizon = min(max(horizon, pacer.no_posts_until or horizon), latest)
            if not await schedule.unsettled_before(db, horizon):
                break
            await asyncio.sleep(0.5)
            await self.tick(totals)
        return totals

    async def _visit(self, claim: schedule.Claim, totals: Totals) -> None:
        visited = Visited(has_failed=True)
        try:
            with answer_within(_VISIT_SECONDS):
                visited = await self._visitor.visit(claim)
            self._backoff.forget(claim.card.id)
        except (NotDelivered, DeliveryInDoubt) as error:
            log.warning("Slack did not confirm a reminder for card %s: %s", claim.card.id, error)
            await self._hold(claim, error)
        except LeaseLost:
            log.warning("Card %s has passed to another process", claim.card.id)
        except Exception:
            log.exception("The check of card %s failed, and is repeated when its lease ends", claim.card.id)
        finally:
            totals.cards += 1
            totals.messages += visited.has_sent
            totals.failures += visited.has_failed

    async def _hold(self, claim: schedule.Claim, error: Exception) -> None:
        now = self._clock()
        if isinstance(error, NotDelivered) and error.retry_after:
            until = self._pacer.no_posts_until = now + error.retry_after
        else:
            longest = _LONGEST_HOLD_IF_UNREACHABLE if isinstance(error, Unreachable) else _LONGEST_HOLD
            until = now + max(self._backoff.after_refusal(claim.card.id, longest), schedule.IN_DOUBT_FOR)
        await self._db.change(schedule.hold(claim, until))
