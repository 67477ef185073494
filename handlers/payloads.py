"""Reads what Slack sends."""

import asyncio
import html
import json
import re
from collections.abc import Container, Mapping
from contextlib import suppress
from dataclasses import dataclass, field

from handlers import buttons, places
from handlers.places import Place
from handlers.slack import Person, Slack
from handlers.views.kit import ROW, Json
from model.patrons import Invitation
from model.problems import OutOfDate

_WRAPPED = re.compile(r"<(tel:|mailto:|(?=https?://))([^<>|]*)(?:\|([^<>]*))?>")
_IN_DANISH = {
    "hjælp": "help",
    "huskeliste": "wishlist",
    "indstillinger": "settings",
    "lån": "loans",
    "reserveringer": "reservations",
    "søg": "search",
}


@dataclass(frozen=True)
class Incoming:
    """A command, click, form or event, before anything has been looked up."""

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
                self._slack, user_id, None, kept["response_url"], bool(kept.get("replaces"))
            )
        inputs = view.get("state", {}).get("values", {})
        fields = {name: _values(each) for name, block in inputs.items() for each in block.values()}
        place = places.SubmittedForm(self._slack, user_id, None, origin, frozenset(fields), asyncio.Future())
        return Incoming(view["callback_id"], place, fields=fields, command=kept.get("wanted", ""))

    def event(self, body: Json) -> Incoming:
        event = body["event"]
        person = Person.of(event["user"]) if isinstance(event.get("user"), dict) else None
        place = places.Nowhere(self._slack, _user_of(body), None)
        return Incoming(
            event["type"], place, event.get("tab", ""), event_id=body.get("event_id"), person=person
        )

    def _conversation(self, body: Json, *, replaces: bool = False) -> Place:
        sender = (self._slack, _user_of(body), body.get("trigger_id"))
        if not body.get("response_url"):
            return Place(*sender)
        return places.Conversation(*sender, body["response_url"], replaces)

    def _place_of_click(self, body: Json, block_id: str) -> Place:
        sender = (self._slack, _user_of(body), body.get("trigger_id"))
        view, url = body.get("view") or {}, body.get("response_url", "")
        if view.get("type") == "home":
            return places.Home(*sender, buttons.HomePages.read(view.get("private_metadata") or "").pages)
        if view:
            return places.Modal(*sender, view["id"])
        if body.get("container", {}).get("is_ephemeral"):
            kind, _, page = block_id.partition("#")[0].partition(" ")
            with suppress(OutOfDate):
                return places.ListRow(*sender, url, False, buttons.ListPage.read(page))
            return self._conversation(body, replaces=kind != ROW)
        if body.get("message") and body.get("channel", {}).get("id", "").startswith("D"):
            return places.ReminderItem(*sender, url, False, body["message"], block_id)
        return self._conversation(body)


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
    subcommand = f"{name} {_IN_DANISH.get(word, word)}"
    return (subcommand, rest.strip()) if subcommand in known else (name, text.strip())


def _user_of(body: Json) -> str:
    user = body.get("user_id") or body.get("user") or body.get("event", {}).get("user") or ""
    return str(user["id"] if isinstance(user, dict) else user)


def _values(element: Json) -> list[str]:
    chosen = element.get("selected_options") or [element.get("selected_option") or element]
    return [each["value"] for each in chosen if each.get("value") is not None]
