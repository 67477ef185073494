"""Puts an answer where the person is: in the conversation, in a modal, or else in a DM."""

import asyncio
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from handlers.slack import SLACK_ERRORS, Slack
from handlers.views import kit
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from services.courier import DeliveryInDoubt, NotDelivered

_ACK_TRAVELS_FOR = 0.5


@dataclass
class Reply:
    slack: Slack
    user_id: str
    response_url: str | None = field(default=None, repr=False)
    trigger_id: str | None = None
    view_id: str | None = None
    replaces: bool = False  # The click was in an ephemeral message, which the answer takes the place of.
    ack: asyncio.Future[Json] | None = None  # A submitted form waits for this.
    preface: Screen | None = None  # Goes above the next answer.
    has_shown: bool = False
    last_shown: Screen | None = None
    _opening: asyncio.Task[None] | None = None

    async def show(self, t: Voice, screen: Screen, *, aside: bool = False) -> None:
        """`aside` leaves the clicked message standing, so that the person can try again."""
        self.has_shown = True
        self.last_shown = screen
        if self.preface:
            screen, self.preface = self.preface.above(screen), None
        if self.ack and not self.ack.done():
            self.acknowledge(t, screen)
            if self.view_id:
                return
        elif self.ack and self.view_id:
            await asyncio.sleep(_ACK_TRAVELS_FOR)  # The "one moment" in the ack must not arrive last.
        if self._opening:
            await self._opening
        try:
            if self.view_id:
                await self.slack.write(
                    "views.update", {"view_id": self.view_id, "view": kit.sheet(t, screen)}
                )
                return
            if self.response_url:
                await self.slack.respond(self.response_url, screen, replace=self.replaces and not aside)
                return
        except NotDelivered:
            pass
        except DeliveryInDoubt:
            # There is no looking for an ephemeral message, so the answer is not repeated.
            note = t("Slack may have lost my answer. Type `/library` to see how things stand.")
            await self.slack.post(self.user_id, kit.say(note))
            raise
        await self.slack.post(self.user_id, screen)

    async def open(self, form: Json, wanted: str = "") -> None:
        """Open a form that remembers where its answer belongs."""
        origin = {
            "response_url": self.response_url,
            "replaces": self.replaces and bool(wanted),
            "wanted": wanted,
        }
        view = form | {"private_metadata": json.dumps(origin)}
        if self.view_id:
            await self.slack.write("views.update", {"view_id": self.view_id, "view": view})
        else:
            await self.slack.write("views.open", {"trigger_id": self.trigger_id, "view": view})

    def hold(self, t: Voice) -> None:
        """Open a modal for the answer now, since Home has no response URL and its trigger lasts 3 seconds."""

        async def open_modal() -> None:
            with suppress(*SLACK_ERRORS):
                view = kit.sheet(t, _waiting(t))
                opened = await self.slack.write("views.open", {"trigger_id": self.trigger_id, "view": view})
                self.view_id = opened["view"]["id"]

        self._opening = asyncio.create_task(open_modal())

    def acknowledge(self, t: Voice, screen: Screen | None = None) -> None:
        """Close a submitted form. One that was opened from Home stays, to show the answer."""
        if self.ack and not self.ack.done():
            update = {"response_action": "update", "view": kit.sheet(t, screen or _waiting(t))}
            self.ack.set_result(update if self.view_id else {})

    def reject(self, errors: Mapping[str, str]) -> bool:
        """Mark fields of a submitted form, if it is still open."""
        if not (errors and self.ack) or self.ack.done():
            return False
        self.ack.set_result({"response_action": "errors", "errors": dict(errors)})
        return True


def _waiting(t: Voice) -> Screen:
    return kit.say(t("One moment …"))
