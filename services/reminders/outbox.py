"""Sends a card's messages exactly once: claim the rows, post with a key, mark them sent."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from model.patrons import Patron
from model.reminders import ReminderKind
from services.clock import Clock
from services.courier import Courier, NotDelivered
from services.reminders.plan import Stage
from storage import notices, schedule
from storage.database import Database
from storage.schedule import Claim


class LeaseLost(Exception):
    """The visit took so long that another process has the card now."""


@dataclass(frozen=True)
class Sent:
    """What a card's patron has been told so far."""

    told: Mapping[str, int]
    has_doubts: bool
    asked_to_log_in_at: datetime | None


class Outbox:
    """Posts a card's messages, and knows which have gone out."""

    def __init__(self, db: Database, courier: Courier, clock: Clock) -> None:
        self._db = db
        self._courier = courier
        self._clock = clock

    async def sent(self, claim: Claim) -> Sent:
        """What has gone out. A message that was claimed but never marked is looked for in the DM."""
        found = await notices.of_card(self._db, claim.card) if claim.has_notices else []
        unmarked = {each.message: each.claimed_at for each in found if not each.sent_at}
        arrived = {key: await self._settle(claim, key, claimed_at) for key, claimed_at in unmarked.items()}
        counted = [each for each in found if arrived.get(each.message) is not False]
        most_urgent_last = sorted(counted, key=lambda each: -each.stage)
        told = {each.subject: each.stage for each in most_urgent_last if each.subject}
        asks = [
            each.claimed_at for each in counted if each.kind in (ReminderKind.LOG_IN, ReminderKind.SWITCHED)
        ]
        return Sent(told, None in arrived.values(), max(asks, default=None))

    async def send(self, claim: Claim, patron: Patron, stages: Sequence[Stage]) -> None:
        """Post one message. If that ends in doubt, its rows stay claimed until `sent` has looked."""
        card, key = claim.card, secrets.token_hex(16)
        order = list(ReminderKind)
        stages = sorted(stages, key=lambda each: (order.index(each.reminder.kind), each.notice.matters_until))
        if not await notices.claim(self._db, claim, key, [each.notice for each in stages], self._clock()):
            raise LeaseLost
        try:
            await self._courier.deliver(patron, key, [each.reminder for each in stages])
        except NotDelivered:
            await notices.withdraw(self._db, card, key)
            raise
        await notices.mark_sent(self._db, card, key, self._clock())

    async def _settle(self, claim: Claim, key: str, claimed_at: datetime) -> bool | None:
        """Whether the message arrived. None while that cannot be told."""
        if self._clock() < claimed_at + schedule.IN_DOUBT_FOR:
            return None
        arrived = await self._courier.was_delivered(claim.patron.user_id, key, claimed_at)
        if arrived:
            await notices.mark_sent(self._db, claim.card, key, claimed_at)
        elif arrived is False:
            await notices.withdraw(self._db, claim.card, key)
        return arrived
