"""Delivers through Slack what no one has just asked for: reminders, alerts and notices."""

import asyncio
import logging
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from handlers.slack import SLACK_ERRORS, Person, Slack
from handlers.views import reminders as reminder_views
from handlers.views import report as report_views
from handlers.views.kit import Screen
from handlers.voice import Site, Voice, language_of
from services.clock import COPENHAGEN, Clock, zone_named
from services.courier import Account, NotDelivered, Reminder
from storage.incidents import Incident
from storage.patrons import Patron

log = logging.getLogger(__name__)

_CLOCKS_DIFFER_BY = timedelta(hours=1)
_WORTH_WAITING = timedelta(seconds=10)


class SlackCourier:
    def __init__(self, slack: Slack, site: Site, clock: Clock) -> None:
        self.slack = slack
        self.site = site
        self._clock = clock

    def voice(self, patron: Patron, person: Person | None) -> Voice:
        language = language_of(patron.preferences.language, person.locale if person else None)
        zone = zone_named(person.timezone if person else patron.timezone)
        return Voice(language, zone, self._clock(), self.site)

    async def account(self, user_id: str) -> Account | None:
        person = await self.slack.person(user_id, fresh=True)
        return Account(person.timezone, person.deactivated) if person else None

    async def deliver(self, patron: Patron, key: str, reminders: Sequence[Reminder]) -> None:
        t = self.voice(patron, await self.slack.person(patron.user_id))
        await self.slack.post(patron.user_id, reminder_views.message(t, reminders), key)

    async def was_delivered(self, user_id: str, key: str, since: datetime) -> bool | None:
        try:
            return await self.slack.has_message(user_id, key, since - _CLOCKS_DIFFER_BY)
        except SLACK_ERRORS as error:
            log.warning("The history of a DM could not be read: %s", error)
            return None

    async def alert(self, incident: Incident) -> None:
        await self.tell_staff(lambda t: report_views.alert(t, incident))

    async def tell_staff(self, view: Callable[[Voice], Screen]) -> None:
        if self.site.support_channel:
            t = Voice(self.site.support_language, COPENHAGEN, self._clock(), self.site)
            await self.slack.post(self.site.support_channel, view(t))

    async def tell(self, patron: Patron, view: Callable[[Voice], Screen]) -> bool:
        """Send a DM about what someone else did. False when it may not have arrived."""
        screen = view(self.voice(patron, await self.slack.person(patron.user_id)))
        try:
            try:
                await self.slack.post(patron.user_id, screen)
            except NotDelivered as error:
                if not error.retry_after or error.retry_after > _WORTH_WAITING:
                    raise
                await asyncio.sleep(error.retry_after.total_seconds())
                await self.slack.post(patron.user_id, screen)
        except SLACK_ERRORS as error:
            log.warning("A notice to a patron was not delivered: %s", error)
            return False
        return True
