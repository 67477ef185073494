"""The first step of a visit: reading what has gone out, and the lender's lists."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

from services.circulation.lists import Lists
from services.clock import Clock
from services.lenders import LENDER_ERRORS, Lenders
from services.reminders import deciding, polling
from services.reminders.facts import Facts
from services.reminders.outbox import Outbox
from services.reminders.pacing import Pacer
from services.support.incidents import Incidents
from storage import intents
from storage.database import Database
from storage.schedule import Claim

T = TypeVar("T")


class Reader:
    """Gathers the facts of a visit."""

    def __init__(
        self,
        db: Database,
        lenders: Lenders,
        lists: Lists,
        outbox: Outbox,
        incidents: Incidents,
        pacer: Pacer,
        clock: Clock,
    ) -> None:
        self._db = db
        self._lenders = lenders
        self._lists = lists
        self._outbox = outbox
        self._incidents = incidents
        self._pacer = pacer
        self._clock = clock

    async def stored(self, claim: Claim) -> Facts:
        """What is known before the lender is asked."""
        sent = await self._outbox.sent(claim)
        untold = await intents.untold(self._db, claim.card) if claim.has_intents else []
        return Facts(
            patron=claim.patron,
            card=claim.card,
            now=self._clock(),
            loans_due=claim.loans_due_at,
            reservations_due=claim.reservations_due_at,
            told=sent.told,
            has_doubts=sent.has_doubts,
            intents=tuple(untold),
            asked_to_log_in_at=sent.asked_to_log_in_at,
            is_left=self._lenders.is_left(claim.card),
            can_be_read=self._lenders.can_read(claim.card),
        )

    async def reservations(self, facts: Facts, due_by: datetime) -> Facts:
        """With the reservations, if they are due by then."""
        if not deciding.needs_reservations(facts, due_by):
            return facts
        listing = await self._paced(lambda: self._lists.reservations(facts.card))
        if listing is None:
            return replace(facts, has_failed=True)
        due = deciding.next_read_of_reservations(facts, listing)
        if listing.as_of:
            return replace(facts, has_lapsed=True, unwatched=listing.items, reservations_due=due)
        return replace(facts, reservations=listing.items, reservations_due=due)

    async def loans(self, facts: Facts, due_by: datetime) -> Facts:
        """With the loans, if they are due by then."""
        if not deciding.needs_loans(facts, due_by):
            return facts
        listing = await self._paced(lambda: self._lists.loans(facts.card))
        if listing is None:
            return replace(facts, has_failed=True, loans_due=facts.next_slot(polling.AFTER_FAILURE))
        has_lapsed = facts.has_lapsed or listing.as_of is not None
        return replace(
            facts, loans=listing.items, loans_due=deciding.next_read_of_loans(facts), has_lapsed=has_lapsed
        )

    async def _paced(self, call: Callable[[], Awaitable[T]]) -> T | None:
        """Make one call to the lender when its turn comes. None if it fails."""
        try:
            async with self._pacer.turn():
                return await call()
        except LENDER_ERRORS as error:
            await self._incidents.note_failure(error)
            return None
