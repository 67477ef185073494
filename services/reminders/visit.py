"""One visit to one card, under a lease: read, decide, act, and set the next visit."""

from dataclasses import dataclass
from datetime import datetime

from services.reminders import changeover, deciding, plan, polling
from services.reminders.acting import Actor
from services.reminders.facts import Facts
from services.reminders.reading import Reader
from services.reminders.watching import Watcher
from storage import cards, schedule
from storage.database import Database
from storage.schedule import Claim, NextChecks


@dataclass(frozen=True)
class Visited:
    """How a visit went."""

    has_sent: bool = False
    has_failed: bool = False


class Visitor:
    """Takes one card through the steps of a visit."""

    def __init__(self, db: Database, reader: Reader, actor: Actor, watcher: Watcher) -> None:
        self._db = db
        self._read = reader
        self._act = actor
        self._watch = watcher

    async def visit(self, claim: Claim) -> Visited:
        claim = await self._act.hand_over(claim)
        facts = await self._read.stored(claim)
        if facts.patron.profile.deactivated:
            facts = await self._act.update_profile(facts)
        if facts.patron.profile.deactivated:
            later = facts.next_slot(polling.IDLE)
            await schedule.release(self._db, claim, NextChecks(later, later, later))
            return Visited()

        facts = await self._catch_up(claim, facts, due_by=facts.now)
        if claim.has_watches:
            facts = await self._watch.check(facts)
        stages = []
        if deciding.due(facts):
            facts = await self._act.update_stale_profile(facts)
            if not facts.patron.profile.deactivated:
                # What falls due within the hour goes in the same message.
                facts = await self._catch_up(claim, facts, due_by=facts.now + plan.TOGETHER)
                stages = deciding.due(facts)
        if stages:
            facts = await self._act.tell(claim, facts, stages)

        facts = await self._act.close_told(facts)
        facts = await self._watch.close(facts)
        if changeover.is_spent(facts):
            await cards.erase(self._db, facts.card)
        else:
            await schedule.release(self._db, claim, deciding.next_checks(facts))
        if facts.has_borrowed:
            await self._act.redraw_home(facts)
        return Visited(bool(stages), facts.has_failed)

    async def _catch_up(self, claim: Claim, facts: Facts, due_by: datetime) -> Facts:
        """Read the lists that are due by then. Reservations come first, since one may become a loan."""
        was_unread = facts.reservations is None
        facts = await self._read.reservations(facts, due_by)
        if claim.has_auto_borrows and was_unread and facts.reservations is not None and not facts.is_left:
            facts = await self._act.borrow_as_asked(facts)
        facts = await self._read.loans(facts, due_by)
        return await self._act.settle(facts)
