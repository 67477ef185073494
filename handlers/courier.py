"""Delivers through Slack what no one has just asked for: reminders, alerts and notices."""

import asyncio
import logging
import secrets
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta

from handlers.slack import SLACK_ERRORS, FailedAtSlack, Person, Slack
from handlers.translator import Setup, Translator, language_of
from handlers.views import reminders as reminder_views
from handlers.views import report as report_views
from handlers.views.kit import Screen
from handlers.views.shelf import empty_home, home
from model.patrons import Patron, SlackProfile
from model.reminders import Reminder
from model.shelves import Shelf
from model.staff import Incident
from services.clock import COPENHAGEN, Clock, zone_named
from services.courier import DeliveryInDoubt, NotDelivered, ProfilePage, Unreachable

log = logging.getLogger(__name__)

_CLOCKS_DIFFER_BY = timedelta(hours=1)
_PAUSE = 1.0
_MEMBERS_PER_PAGE = 999  # The most that Slack takes. It may send fewer.


class SlackCourier:
    """The Courier protocol on Slack, and the notices that handlers send to others."""

    def __init__(self, slack: Slack, setup: Setup, clock: Clock) -> None:
        self.slack = slack
        self.setup = setup
        self._clock = clock

    def translator(self, patron: Patron) -> Translator:
        """The patron's own choice of language comes first, then the library's, then Slack's."""
        language = language_of(
            patron.preferences.language, self.setup.default_language, patron.profile.locale
        )
        return Translator(language, zone_named(patron.profile.timezone), self._clock(), self.setup)

    async def profile(self, user_id: str) -> SlackProfile | None:
        person = await self.slack.person(user_id, fresh=True)
        return person.profile if person else None

    async def profiles(self, cursor: str) -> ProfilePage:
        page = await self.slack.read(
            "users.list", cursor=cursor or None, limit=_MEMBERS_PER_PAGE, include_locale="true"
        )
        profiles = {user["id"]: Person.of(user).profile for user in page["members"]}
        return ProfilePage(profiles, (page["response_metadata"] or {}).get("next_cursor") or "")

    async def deliver(self, patron: Patron, key: str, reminders: Sequence[Reminder]) -> None:
        await self.slack.post(patron.user_id, reminder_views.message(self.translator(patron), reminders), key)

    async def was_delivered(self, user_id: str, key: str, since: datetime) -> bool | None:
        try:
            return await self.slack.has_message(user_id, key, since - _CLOCKS_DIFFER_BY)
        except SLACK_ERRORS as error:
            log.warning("The history of a DM could not be read: %s", error)
            return None

    async def redraw_home(self, patron: Patron, shelf: Shelf) -> None:
        with suppress(*SLACK_ERRORS):
            await self.slack.publish(patron.user_id, home(self.translator(patron), shelf, patron))

    async def alert(self, incident: Incident) -> None:
        try:
            await self.tell_staff(lambda t: report_views.alert(t, incident))
        except FailedAtSlack as error:
            # The bot may not read the channel, so it cannot look. A rare repeat beats a lost alert.
            raise NotDelivered(str(error)) from None

    async def tell_staff(self, view: Callable[[Translator], Screen]) -> None:
        if self.setup.support_channel:
            t = Translator(self.setup.support_language, COPENHAGEN, self._clock(), self.setup)
            await self.slack.post(self.setup.support_channel, view(t))

    async def tell(self, patron: Patron, view: Callable[[Translator], Screen], patience: float = 4) -> bool:
        """Send a DM about what someone else did, trying for `patience` seconds. False if that failed."""
        user_id, key, began = patron.user_id, secrets.token_hex(16), self._clock()
        screen = view(self.translator(patron))
        pause = _PAUSE
        while True:
            wait, pause = pause, 2 * pause
            try:
                await self.slack.post(user_id, screen, key)
            except Unreachable:
                break
            except NotDelivered as error:
                wait = error.retry_after.total_seconds() if error.retry_after else wait
            except DeliveryInDoubt:
                await asyncio.sleep(wait)
                if (arrived := await self.was_delivered(user_id, key, began)) is not False:
                    return bool(arrived)
            else:
                return True
            if (patience := patience - wait) < 0:
                break
            await asyncio.sleep(wait)
        log.warning("A notice to a patron was not delivered")
        return False

    async def tell_of_lost_card(
        self, patron: Patron, view: Callable[[Translator], Screen], patience: float = 4
    ) -> bool:
        """Home is emptied too, since its buttons open the card's books."""
        with suppress(*SLACK_ERRORS):
            await self.slack.publish(patron.user_id, empty_home(self.translator(patron)))
        return await self.tell(patron, view, patience)
