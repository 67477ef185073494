"""Sends one card's messages exactly once: claim the rows, post with a key, mark them sent."""

import secrets
from collections.abc import Sequence

from services.clock import Clock
from services.courier import Courier, Kind, NotDelivered
from services.reminders.plan import Stage
from storage import notices, schedule
from storage.database import Database
from storage.patrons import Patron


class LeaseLost(Exception):
    """The visit took so long that another process has the card now."""


class Outbox:
    def __init__(self, db: Database, courier: Courier, claim: schedule.Claim, clock: Clock) -> None:
        self.told: dict[str, int] = {}  # The most urgent stage that has gone out, by subject.
        self.has_doubts = False
        self._db = db
        self._courier = courier
        self._claim = claim
        self._clock = clock

    async def load(self) -> None:
        """Learn what has gone out. A message that was claimed but never marked is looked for in the DM."""
        card = self._claim.card
        found = await notices.of_card(self._db, card) if self._claim.has_notices else []
        for message, claimed_at in {
            each.message: each.claimed_at for each in found if not each.sent_at
        }.items():
            arrived = None
            if claimed_at + schedule.IN_DOUBT_FOR <= self._clock():
                arrived = await self._courier.was_delivered(self._claim.patron.user_id, message, claimed_at)
            if arrived is None:
                self.has_doubts = True  # It counts as told until Slack can say.
            elif arrived:
                await notices.mark_sent(self._db, card, message, claimed_at)
            else:
                await notices.withdraw(self._db, card, message)
                found = [each for each in found if each.message != message]
        self.told = {
            each.subject: each.stage for each in sorted(found, key=lambda x: -x.stage) if each.subject
        }

    async def send(self, patron: Patron, stages: Sequence[Stage]) -> None:
        card, key = self._claim.card, secrets.token_hex(16)
        stages = sorted(stages, key=lambda x: (list(Kind).index(x.reminder.kind), x.notice.matters_until))
        if not await notices.claim(
            self._db, self._claim, key, [each.notice for each in stages], self._clock()
        ):
            raise LeaseLost
        try:
            await self._courier.deliver(patron, key, [each.reminder for each in stages])
        except NotDelivered:
            await notices.withdraw(self._db, card, key)
            raise
        await notices.mark_sent(self._db, card, key, self._clock())
        self.told |= {each.notice.subject: each.notice.stage for each in stages}
