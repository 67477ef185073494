"""Works through the cards that are due. Any number of processes can do so at once."""

import asyncio
import logging
from collections import deque
from dataclasses import dataclass
from datetime import timedelta

from services.backoff import Backoff
from services.courier import DeliveryInDoubt, NotDelivered, Unreachable
from services.reminders.outbox import LeaseLost
from services.reminders.visit import Means, Visit
from services.upstream import answer_within
from storage import schedule

log = logging.getLogger(__name__)

_VISIT_SECONDS = 15  # Well inside the lease, and inside the time that a shutdown is given.
_LONGEST_HOLD = timedelta(hours=1)
_LONGEST_HOLD_IF_UNREACHABLE = timedelta(hours=12)
_LONGEST_WAIT = timedelta(minutes=5)


@dataclass
class Outcome:
    cards: int = 0
    messages: int = 0
    failures: int = 0


class Rounds:
    def __init__(self, means: Means, cards_at_once: int) -> None:
        self._means = means
        self._cards_at_once = cards_at_once
        self._is_stopping = False
        self._backoff = Backoff()

    def stop(self) -> None:
        """Finish the visits that have begun, and begin no more."""
        self._is_stopping = True

    async def tick(self, outcome: Outcome | None = None) -> Outcome:
        """Visit every card that is due. With none due, this is one indexed query."""
        db, clock = self._means.db, self._means.clock
        outcome = outcome or Outcome()
        claimed: deque[schedule.Claim] = deque()
        claiming, batch, may_be_more = asyncio.Lock(), 2 * self._cards_at_once, True

        async def next_claim() -> schedule.Claim | None:
            nonlocal may_be_more
            async with claiming:
                if may_be_more and not (claimed or self._is_stopping or self._means.pacer.is_paused(clock())):
                    claimed.extend(await schedule.claim(db, clock(), batch))
                    may_be_more = len(claimed) == batch
                return claimed.popleft() if claimed and not self._is_stopping else None

        async def work() -> None:
            while claim := await next_claim():
                await self._visit(claim, outcome)

        if await schedule.anything_due(db, clock()):
            results = await asyncio.gather(
                *(work() for _ in range(self._cards_at_once)), return_exceptions=True
            )
            for error in filter(None, results):
                raise error
        return outcome

    async def full_pass(self, outcome: Outcome | None = None) -> Outcome:
        """Read every card, and wait for what a crash or Slack's Retry-After has left held."""
        db, clock, pacer = self._means.db, self._means.clock, self._means.pacer
        began = clock()
        await db.change(schedule.wake(None, began, loans=True, reservations=True))
        outcome = await self.tick(outcome)
        horizon, latest = clock() + schedule.IN_DOUBT_FOR + timedelta(seconds=1), clock() + _LONGEST_WAIT
        while not self._is_stopping and clock() < latest:
            horizon = min(max(horizon, pacer.no_posts_until or horizon), latest)
            if not await schedule.unsettled_before(db, horizon):
                break
            await asyncio.sleep(0.5)
            await self.tick(outcome)
        return outcome

    async def _visit(self, claim: schedule.Claim, outcome: Outcome) -> None:
        visit = Visit(self._means, claim)
        failed = True
        try:
            with answer_within(_VISIT_SECONDS):
                await visit.run()
            failed = visit.has_failed
            self._backoff.forget(claim.card.id)
        except (NotDelivered, DeliveryInDoubt) as error:
            log.warning("Slack did not confirm a reminder for card %s: %s", claim.card.id, error)
            await self._hold(claim, error)
        except LeaseLost:
            log.warning("Card %s has passed to another process", claim.card.id)
        except Exception:
            log.exception("The check of card %s failed, and is repeated when its lease ends", claim.card.id)
        finally:
            outcome.cards += 1
            outcome.messages += visit.has_sent
            outcome.failures += failed

    async def _hold(self, claim: schedule.Claim, error: Exception) -> None:
        now = self._means.clock()
        if isinstance(error, NotDelivered) and error.retry_after:
            until = self._means.pacer.no_posts_until = now + error.retry_after
        else:
            longest = _LONGEST_HOLD_IF_UNREACHABLE if isinstance(error, Unreachable) else _LONGEST_HOLD
            until = now + max(self._backoff.after_refusal(claim.card.id, longest), schedule.IN_DOUBT_FOR)
        await self._means.db.change(schedule.hold(claim, until))
