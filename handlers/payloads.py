"""Reads what Slack sends."""

import asyncio
import html
import json
import re
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field

from handlers import buttons, direct_messages, places
from handlers.places import Place
from handlers.slack import Person, Slack
from handlers.views.kit import ANSWER, ROW, Json
from model.patrons import Invitation
from model.problems import OutOfDate

_WRAPPED = re.compile(r"<(tel:|mailto:|(?=https?://))([^<>|]*)(?:\|([^<>]*))?>")
_NAMES_A_BOOK = ("text", "value", "url", "from_url", "original_url", "app_unfurl_url", "title_link")


@dataclass(frozen=True)
class Incoming:
    """A command, click, form, shortcut or event, before anything has been looked up."""

    route_name: str
    place: Place
    text: str = field(default="", repr=False)
    fields: Mapping[str, list[str]] = field(default_factory=dict, repr=False)
    channel: str | None = None
    command: str = field(default="", repr=False)
    event_id: str | None = None
    person: Person | None = None  # Some events say all that Slack knows of the person.


class Payloads:
    """One reader for each kind of request."""

    def __init__(self, slack: Slack, route_names: Container[str]) -> None:
        self._slack = slack
        self._route_names = route_names

    def command(self, body: Json) -> Incoming:
        name, text = split_command(f"{body['command']} {body.get('text') or ''}", self._route_names)
        return Incoming(name, self._conversation(body), unwrap(text), channel=body.get("channel_id"))

    def click(self, body: Json) -> Incoming:
        action = body["actions"][0]
        name, value = action["action_id"].partition("#")[0], action.get("value") or ""
        if name == buttons.MENU and "selected_option" in action:
            name, _, value = action["selected_option"]["value"].partition(" ")
        return Incoming(name, self._place_of_click(body, action.get("block_id", "")), value)

    def form(self, body: Json) -> Incoming:
        view, user_id = body["view"], _user_of(body)
        kept = json.loads(view.get("private_metadata") or "{}")
        origin: Place = places.Modal(self._slack, user_id, None, view["id"])
        if kept.get("response_url"):
            origin = places.Conversation(
                self._slack,
                user_id,
                None,
                kept["response_url"],
                bool(kept.get("replaces")),
                channel=kept.get("channel", ""),
                is_lasting=bool(kept.get("is_lasting")),
            )
        inputs = view.get("state", {}).get("values", {})
        fields = {name: _values(each) for name, block in inputs.items() for each in block.values()}
        place = places.SubmittedForm(self._slack, user_id, None, origin, frozenset(fields), asyncio.Future())
        return Incoming(view["callback_id"], place, fields=fields, command=kept.get("wanted", ""))

    def shortcut(self, body: Json) -> Incoming:
        message = body.get("message") or {}
        place = self._conversation(body)
        if message.get("thread_ts") not in (None, message.get("ts")):
            place = places.Thread(self._slack, place.user_id, place.trigger_id, {})
        texts = [unwrap(text) for text in _texts_in(message)]
        return Incoming(body["callback_id"], place, fields={"texts": texts})

    def event(self, body: Json) -> Incoming:
        event = body["event"]
        if event["type"] == "message" and _is_written_to_us(body):
            return self._direct_message(body)
        if event["type"] == "link_shared":
            return self._shared_links(body)
        person = Person.of(event["user"]) if isinstance(event.get("user"), dict) else None
        place = places.Nowhere(self._slack, _user_of(body), None)
        return Incoming(
            event["type"], place, event.get("tab", ""), event_id=body.get("event_id"), person=person
        )

    def _direct_message(self, body: Json) -> Incoming:
        event = body["event"]
        name, text = direct_messages.command_in(
            unwrap(event.get("text") or ""), self._route_names, has_file=event.get("subtype") == "file_share"
        )
        place = places.DirectMessage(self._slack, event["user"], None)
        return Incoming(name, place, text, channel=event["channel"], event_id=body.get("event_id"))

    def _shared_links(self, body: Json) -> Incoming:
        event = body["event"]
        place = places.SharedLinks(self._slack, _user_of(body), None, event["unfurl_id"], event["source"])
        links = [each["url"] for each in event["links"]]
        return Incoming(event["type"], place, fields={"links": links}, event_id=body.get("event_id"))

    def _conversation(self, body: Json, *, replaces: bool = False, is_lasting: bool = False) -> Place:
        sender = (self._slack, _user_of(body), body.get("trigger_id"))
        if not body.get("response_url"):
            return Place(*sender)
        return places.Conversation(
            *sender, body["response_url"], replaces, channel=_channel_of(body), is_lasting=is_lasting
        )

    def _place_of_click(self, body: Json, block_id: str) -> Place:
        sender = (self._slack, _user_of(body), body.get("trigger_id"))
        view, url = body.get("view") or {}, body.get("response_url", "")
        if view.get("type") == "home":
            return places.Home(*sender, buttons.HomePages.read(view.get("private_metadata") or "").pages)
        if view:
            return places.Modal(*sender, view["id"])
        if body.get("container", {}).get("is_ephemeral"):
            return self._place_in_answer(body, block_id, is_lasting=False)
        message = body.get("message")
        if not (message and _channel_of(body).startswith("D")):
            return self._conversation(body)  # A card or an unfurl, which others see. It is never replaced.
        if any(block.get("block_id") == ANSWER for block in message.get("blocks", ())):
            return self._place_in_answer(body, block_id, is_lasting=True)
        return places.ReminderItem(*sender, url, False, message, block_id)

    def _place_in_answer(self, body: Json, block_id: str, *, is_lasting: bool) -> Place:
        kind, _, value = block_id.partition("#")[0].partition(" ")
        try:
            page = buttons.ListPage.read(value)
        except OutOfDate:
            return self._conversation(body, replaces=kind != ROW, is_lasting=is_lasting)
        sender, url = (self._slack, _user_of(body), body.get("trigger_id")), body.get("response_url", "")
        return places.ListRow(*sender, url, False, page, channel=_channel_of(body), is_lasting=is_lasting)


def place_of(slack: Slack, invitation: Invitation) -> Place:
    """Where a web page answers in Slack."""
    if invitation.response_url:
        return places.Conversation(
            slack, invitation.user_id, None, invitation.response_url, invitation.replaces
        )
    return Place(slack, invitation.user_id, None)


def unwrap(text: str) -> str:
    """The text as it was typed, before Slack made links and entities of it."""

    def original(found: re.Match[str]) -> str:
        scheme, address, label = found.groups()
        if scheme or address == f"http://{label}":  # Slack makes a link of "ASP.NET" too.
            return label or address
        return f" {address} {label or ''} "

    return re.sub(r"&(?:amp|lt|gt);", lambda found: html.unescape(found[0]), _WRAPPED.sub(original, text))


def split_command(line: str, known: Container[str]) -> tuple[str, str]:
    """The route and the argument of a command line."""
    name, _, text = line.partition(" ")
    word, rest = (*text.split(maxsplit=1), "", "")[:2]
    word = word.strip("*_`").lower()
    subcommand = f"{name} {direct_messages.IN_DANISH.get(word, word)}"
    return (subcommand, rest.strip()) if subcommand in known else (name, text.strip())


def _is_written_to_us(body: Json) -> bool:
    """Slack also reports the bot's own posts, edits, deletions, and each preview that it adds to a link."""
    event = body["event"]
    ourselves = [each.get("user_id") for each in body.get("authorizations") or ()]
    return (
        event.get("channel_type") == "im"
        and event.get("subtype") in (None, "file_share")
        and not event.get("bot_id")
        and event.get("user") not in (None, "USLACKBOT", *ourselves)
    )


def _texts_in(part: object) -> Iterator[str]:
    """The words and links of a message, with those of its blocks and of what it quotes or unfurls."""
    if isinstance(part, list):
        for each in part:
            yield from _texts_in(each)
    elif isinstance(part, dict):
        for name, value in part.items():
            if isinstance(value, str) and name in _NAMES_A_BOOK:
                yield value
            elif name != "files":
                yield from _texts_in(value)


def _channel_of(body: Json) -> str:
    return str(body.get("channel_id") or (body.get("channel") or {}).get("id") or "")


def _user_of(body: Json) -> str:
    user = body.get("user_id") or body.get("user") or body.get("event", {}).get("user") or ""
    return str(user["id"] if isinstance(user, dict) else user)


def _values(element: Json) -> list[str]:
    chosen = element.get("selected_options") or [element.get("selected_option") or element]
    return [each["value"] for each in chosen if each.get("value") is not None]
