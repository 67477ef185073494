"""Where an answer can go: one class for each place that a person can ask from."""

import asyncio
import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from handlers.buttons import ListPage
from handlers.slack import SLACK_ERRORS, Slack
from handlers.translator import Translator
from handlers.views import kit, reminders, talking
from handlers.views.kit import Json, Screen
from model.patrons import Invitation
from model.shelves import Part
from services.courier import DeliveryInDoubt, NotDelivered

_ACK_TRAVELS_FOR = 0.5


class AnswerLost(Exception):
    """The answer may be on screen, or there is no way left to show anything."""


@dataclass(frozen=True)
class Place:
    """The person's DM with the bot. Every other place falls back on it."""

    slack: Slack
    user_id: str
    trigger_id: str | None

    @property
    def shared_channel(self) -> str | None:
        """The channel that the person is in, where a book can be shared. A DM is none."""
        return None

    async def show(self, t: Translator, screen: Screen, *, aside: bool = False) -> None:
        """Show an answer. `aside` leaves a clicked message standing, so that the person can try again."""
        screen = screen.as_answer()
        try:
            try:
                was_shown = await self.put(t, screen, aside=aside)
            except NotDelivered:
                was_shown = False
            except DeliveryInDoubt:
                # There is no looking for an ephemeral message, so the answer is not repeated.
                note = t("Slack may have lost my answer. Type `/library` to see how things stand.")
                await self.slack.post(self.user_id, kit.say(note))
                raise
            if not was_shown:
                await self.slack.post(self.user_id, screen)
        except SLACK_ERRORS as error:
            raise AnswerLost(str(error)) from None

    async def show_outcome(self, t: Translator, screen: Screen) -> None:
        """Show an answer after which the button that was clicked has nothing more to do."""
        await self.show(t, screen)

    async def put(self, t: Translator, screen: Screen, *, aside: bool) -> bool:
        """Put the screen in this place. False if only the DM is left."""
        return False

    async def open_form(self, form: Json, command: str = "") -> None:
        """Open a form that remembers where its answer belongs, and the command to go on with."""
        await self.slack.write(
            "views.open", {"trigger_id": self.trigger_id, "view": self._marked(form, command)}
        )

    def made_ready(self, t: Translator) -> "Place":
        """The place to answer in, once it is known that there will be an answer."""
        return self

    def mark_fields(self, errors: Mapping[str, str]) -> bool:
        """Show errors beside the fields of a form. False unless one is waiting for that."""
        return False

    def finish(self, t: Translator) -> None:
        """Nothing more will be shown."""

    def invitation(self, command: str) -> Invitation:
        """What a web page needs in order to answer here later."""
        return Invitation(self.user_id, command, None, replaces=False)

    def _marked(self, form: Json, command: str) -> Json:
        return form | {"private_metadata": json.dumps(self._origin(command))}

    def _origin(self, command: str) -> Json:
        back = self.invitation(command)
        return {
            "response_url": back.response_url,
            "replaces": back.replaces and bool(command),
            "wanted": command,
        }


class Nowhere(Place):
    """An event, which no one is waiting to have answered."""

    async def put(self, t: Translator, screen: Screen, *, aside: bool) -> bool:
        return True


@dataclass(frozen=True)
class SharedLinks(Nowhere):
    """Links in a message, or in one that is being typed. Both are known by the same two values."""

    unfurl_id: str
    source: str

    async def unfurl(self, cards: Mapping[str, Screen]) -> None:
        unfurls = {url: {"blocks": card.blocks} for url, card in cards.items()}
        await self.slack.write(
            "chat.unfurl", {"unfurl_id": self.unfurl_id, "source": self.source, "unfurls": unfurls}
        )


class DirectMessage(Place):
    """A message to the bot, which is answered with one."""

    def made_ready(self, t: Translator) -> Place:
        return ReplyToMessage(self.slack, self.user_id, None, t)


@dataclass(frozen=True)
class ReplyToMessage(Place):
    """A message brings no trigger, so a form is offered behind a button."""

    t: Translator

    async def open_form(self, form: Json, command: str = "") -> None:
        await self.show(self.t, talking.way_to_form(self.t, form, command))


@dataclass(frozen=True)
class Conversation(Place):
    """A command, or a click in a message. The answer is ephemeral, and may replace that message."""

    response_url: str = field(repr=False)
    replaces: bool
    channel: str = field(default="", kw_only=True)
    is_lasting: bool = field(default=False, kw_only=True)  # It began with a DM, so each answer is a DM.

    @property
    def shared_channel(self) -> str | None:
        return self.channel if self.channel.startswith(("C", "G")) else None

    async def put(self, t: Translator, screen: Screen, *, aside: bool) -> bool:
        replace = self.replaces and not aside
        if self.is_lasting and not replace:
            return False
        await self.slack.respond(self.response_url, screen, replace=replace)
        return True

    def invitation(self, command: str) -> Invitation:
        return Invitation(self.user_id, command, self.response_url, self.replaces)

    def _origin(self, command: str) -> Json:
        return super()._origin(command) | {"channel": self.channel, "is_lasting": self.is_lasting}


@dataclass(frozen=True)
class ListRow(Conversation):
    """A click in one of the patron's lists, which stays and is drawn again."""

    page: ListPage


@dataclass(frozen=True)
class ReminderItem(Conversation):
    """A click in a reminder, which stays in the DM."""

    message: Json = field(repr=False)
    block_id: str

    async def show_outcome(self, t: Translator, screen: Screen) -> None:
        await self.show(t, screen)
        settled = reminders.with_outcome(self.message, self.block_id, screen)
        with suppress(*SLACK_ERRORS):
            await self.slack.respond(
                self.response_url, settled, replace=True, metadata=self.message.get("metadata")
            )


@dataclass(frozen=True)
class Modal(Place):
    """A click in a modal, whose content the answer replaces."""

    view_id: str

    async def put(self, t: Translator, screen: Screen, *, aside: bool) -> bool:
        await self.slack.write("views.update", {"view_id": self.view_id, "view": kit.modal(t, screen)})
        return True

    async def open_form(self, form: Json, command: str = "") -> None:
        await self.slack.write("views.update", {"view_id": self.view_id, "view": self._marked(form, command)})


@dataclass(frozen=True)
class Home(Place):
    """A click on the Home tab, which has no response URL."""

    pages: Mapping[Part, int]

    def made_ready(self, t: Translator) -> Place:
        """Open a modal for the answer now, since the click's trigger lasts 3 seconds."""
        opening = asyncio.create_task(self._open_modal(t))
        return ModalOverHome(self.slack, self.user_id, self.trigger_id, self.pages, opening)

    async def _open_modal(self, t: Translator) -> Place:
        view = kit.modal(t, _one_moment(t))
        try:
            opened = await self.slack.write("views.open", {"trigger_id": self.trigger_id, "view": view})
        except SLACK_ERRORS:
            return self
        return Modal(self.slack, self.user_id, None, opened["view"]["id"])


class Thread(Home):
    """A shortcut on a reply in a thread. No answer can be posted there, so it gets a modal, as Home does."""


@dataclass(frozen=True)
class ModalOverHome(Home):
    """The modal that is being opened to answer a click on Home."""

    opening: asyncio.Task[Place]

    def made_ready(self, t: Translator) -> Place:
        return self

    async def put(self, t: Translator, screen: Screen, *, aside: bool) -> bool:
        modal = await self.opening
        return await modal.put(t, screen, aside=aside)


@dataclass(frozen=True)
class SubmittedForm(Place):
    """A form that waits for its acknowledgement. The answer goes where the form was opened from."""

    origin: Place
    field_names: frozenset[str]
    ack: asyncio.Future[Json]

    @property
    def shared_channel(self) -> str | None:
        return self.origin.shared_channel

    async def put(self, t: Translator, screen: Screen, *, aside: bool) -> bool:
        stays_open = isinstance(self.origin, Modal)
        if not self.ack.done():
            self._acknowledge(t, screen)
            if stays_open:
                return True
        elif stays_open:
            await asyncio.sleep(_ACK_TRAVELS_FOR)  # The "one moment" in the ack must not arrive last.
        return await self.origin.put(t, screen, aside=aside)

    def mark_fields(self, errors: Mapping[str, str]) -> bool:
        marks = {name: text for name, text in errors.items() if name in self.field_names}
        if not marks or self.ack.done():
            return False
        self.ack.set_result({"response_action": "errors", "errors": marks})
        return True

    def finish(self, t: Translator) -> None:
        if not self.ack.done():
            self._acknowledge(t, _one_moment(t))

    def invitation(self, command: str) -> Invitation:
        return self.origin.invitation(command)

    def _acknowledge(self, t: Translator, screen: Screen) -> None:
        """Close the form, unless it has nowhere else to answer."""
        update = {"response_action": "update", "view": kit.modal(t, screen)}
        self.ack.set_result(update if isinstance(self.origin, Modal) else {})


@dataclass(frozen=True)
class Prefaced(Place):
    """Another place, where the answer goes under a preface."""

    inner: Place
    preface: Screen

    @classmethod
    def around(cls, inner: Place, preface: Screen) -> "Prefaced":
        return cls(inner.slack, inner.user_id, inner.trigger_id, inner, preface)

    @property
    def shared_channel(self) -> str | None:
        return self.inner.shared_channel

    async def show(self, t: Translator, screen: Screen, *, aside: bool = False) -> None:
        await self.inner.show(t, self.preface.above(screen), aside=aside)


def _one_moment(t: Translator) -> Screen:
    return kit.say(t("One moment …"))
