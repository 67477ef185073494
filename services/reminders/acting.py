"""The third step of a visit: borrowing what was asked for, telling the patron, and recording both."""

from dataclasses import dataclass, replace

from model.refusals import Reason
from services import metrics
from services.accounts.handover import Handover
from services.accounts.patrons import Patrons
from services.accounts.roster import Roster
from services.circulation.lending import Lending
from services.circulation.shelves import Shelves
from services.clock import Clock, month_of
from services.courier import Courier, Unreachable
from services.lenders import LENDER_ERRORS, Lenders, describe
from services.reminders import deciding, polling
from services.reminders.facts import Facts
from services.reminders.outbox import Outbox
from services.reminders.pacing import Pacer
from services.reminders.plan import Stage
from services.support.incidents import Incidents
from storage import auto_borrows, intents
from storage.database import Database
from storage.schedule import Claim


@dataclass(frozen=True)
class Actor:
    """Does what a visit has decided on. Each method gives the facts as they are afterwards."""

    db: Database
    lenders: Lenders
    patrons: Patrons
    roster: Roster
    handover: Handover
    lending: Lending
    shelves: Shelves
    incidents: Incidents
    courier: Courier
    outbox: Outbox
    pacer: Pacer
    clock: Clock

    async def hand_over(self, claim: Claim) -> Claim:
        """Carry over what is due between the patron's cards, and give the claim with all of them known."""
        if not (claim.has_other_cards or self.lenders.is_left(claim.card)):
            return claim
        patron = await self.handover.carry_over(claim.patron.user_id)
        card = next((card for card in patron.cards if card.id == claim.card.id), claim.card)
        return replace(claim, patron=patron, card=card, has_notices=True, has_auto_borrows=True)

    async def update_profile(self, facts: Facts) -> Facts:
        """Ask Slack about the person."""
        profile = await self.courier.profile(facts.patron.user_id)
        return replace(facts, patron=await self.patrons.update_profile(facts.patron, profile))

    async def update_stale_profile(self, facts: Facts) -> Facts:
        """Ask only if the stored profile may be out of date. That is enough for a message, but not a loan."""
        return facts if self.roster.is_current else await self.update_profile(facts)

    async def borrow_as_asked(self, facts: Facts) -> Facts:
        """Borrow the ready reservations that the patron has asked for, and forget those that have ended."""
        card = facts.card
        listed = {card.reservation_key(each): each for each in facts.reservations or ()}
        asked = await auto_borrows.of_card(self.db, card)
        await auto_borrows.remove(self.db, card, asked - listed.keys())
        ready = {key: each.isbn for key, each in listed.items() if key in asked and not each.is_queued}
        if ready:
            facts = await self.update_profile(facts)
        for key, isbn in ready.items():
            if isbn and not facts.patron.profile.deactivated:
                facts = await self._borrow(facts, key, isbn)
        return facts

    async def settle(self, facts: Facts) -> Facts:
        """Record how the attempts that were in doubt turned out."""
        settled = tuple(deciding.settled(facts, intent) for intent in facts.intents)
        for before, after in zip(facts.intents, settled, strict=True):
            if after.result and not before.result:
                await intents.decide(self.db, before, after.result, facts.now)
        return replace(facts, intents=settled)

    async def tell(self, claim: Claim, facts: Facts, stages: list[Stage]) -> Facts:
        """Send one message with these stages."""
        stages = [await self._described(facts, stage) for stage in stages]
        self.pacer.check_not_paused(self.clock())
        try:
            await self.outbox.send(claim, facts.patron, stages)
        except Unreachable:
            await self.update_profile(facts)  # They may have been deactivated.
            raise
        metrics.REMINDER_LAG.observe((self.clock() - claim.due_since).total_seconds())
        return replace(
            facts, told={**facts.told, **{each.notice.subject: each.notice.stage for each in stages}}
        )

    async def close_told(self, facts: Facts) -> Facts:
        """Close the attempts whose outcome the patron has heard."""
        untold = []
        for intent in facts.intents:
            if intent.result and deciding.is_told(facts, intent):
                await intents.close(self.db, intent, intent.result, facts.now, month_of(facts.now))
            else:
                untold.append(intent)
        return replace(facts, intents=tuple(untold))

    async def redraw_home(self, facts: Facts) -> None:
        patron = await self.patrons.find(facts.patron.user_id)
        if patron.card:
            await self.courier.redraw_home(patron, await self.shelves.whole(patron, {}))

    async def _borrow(self, facts: Facts, key: str, isbn: str) -> Facts:
        try:
            async with self.pacer.turn():
                await self.lending.borrow_unattended(facts.card, isbn)
        except LENDER_ERRORS as error:
            await self.incidents.note_failure(error)
            return replace(facts, has_failed=True, reservations_due=facts.next_slot(polling.AFTER_FAILURE))
        await auto_borrows.remove(self.db, facts.card, [key])
        untold = tuple(await intents.untold(self.db, facts.card))
        return replace(facts, now=self.clock(), intents=untold, loans=None, has_borrowed=True)

    async def _described(self, facts: Facts, stage: Stage) -> Stage:
        """Only the catalogue knows a reservation's medium, or the name of a loan that was not made."""
        reminder, card = stage.reminder, facts.card
        if reminder.book is None or reminder.book.is_described:
            return stage
        medium = reminder.book.medium
        if reminder.book.receipt is None:
            async with self.pacer.turn():
                (book,) = await describe(self.lenders.of(card), card, [reminder.book])
            reminder, medium = replace(reminder, book=book), book.medium
        if reminder.refusal and reminder.refusal.reason is Reason.LOAN_QUOTA_FULL:
            reminder = replace(reminder, frees_at=await self.lending.next_free_place(card, medium))
        return replace(stage, reminder=reminder)
