"""Reads what Slack sends into the name of a route and a request."""

import html
import json
import re
from collections.abc import Container

from handlers.actions import Action
from handlers.request import Request
from handlers.slack import Person
from handlers.views.kit import ROW, Json

_WRAPPED = re.compile(r"<(tel:|mailto:|(?=https?://))([^<>|]*)(?:\|([^<>]*))?>")
_IN_DANISH = {
    "hjælp": "help",
    "huskeliste": "wishlist",
    "indstillinger": "settings",
    "lån": "loans",
    "reserveringer": "reservations",
    "søg": "search",
}


def unwrap(text: str) -> str:
    """The text as it was typed, before Slack made links and entities of it."""

    def original(found: re.Match[str]) -> str:
        scheme, address, label = found.groups()
        if scheme or address == f"http://{label}":  # Slack makes a link of "ASP.NET" too.
            return label or address
        return f" {address} {label or ''} "

    return re.sub(r"&(?:amp|lt|gt);", lambda found: html.unescape(found[0]), _WRAPPED.sub(original, text))


def command(line: str, known: Container[str]) -> tuple[str, str]:
    """The route and the argument of a command line."""
    name, _, text = line.partition(" ")
    word, rest = (*text.split(maxsplit=1), "", "")[:2]
    word = word.strip("*_`").lower()
    subcommand = f"{name} {_IN_DANISH.get(word, word)}"
    return (subcommand, rest.strip()) if subcommand in known else (name, text.strip())


def read_command(body: Json, request: Request) -> str:
    request.reply.response_url, request.channel = body.get("response_url"), body.get("channel_id")
    name, text = command(f"{body['command']} {body.get('text') or ''}", request.routes)
    request.text = unwrap(text)
    request.wanted = name if name.startswith("/library ") else ""
    return name


def read_click(body: Json, request: Request) -> str:
    action, view, reply = body["actions"][0], body.get("view") or {}, request.reply
    name: str = action["action_id"].partition("#")[0]
    request.text = action.get("value") or ""
    if name == Action.MENU and "selected_option" in action:
        name, _, request.text = action["selected_option"]["value"].partition(" ")
    reply.response_url = body.get("response_url")
    if view.get("type") == "home":
        request.home_pages = view.get("private_metadata") or ""
    elif view:
        reply.view_id = view["id"]
    elif body.get("container", {}).get("is_ephemeral"):
        kind, _, place = action.get("block_id", "").partition("#")[0].partition(" ")
        reply.replaces, request.listed_on = kind != ROW, place or None
    elif body.get("message") and body.get("channel", {}).get("id", "").startswith("D"):
        request.reminder = body["message"], action.get("block_id", "")
    return name


def read_form(body: Json, request: Request) -> str:
    view, reply = body["view"], request.reply
    origin = json.loads(view.get("private_metadata") or "{}")
    reply.response_url, reply.replaces = origin.get("response_url"), bool(origin.get("replaces"))
    reply.view_id = None if reply.response_url else view.get("id")
    request.wanted = origin.get("wanted", "")
    inputs = view.get("state", {}).get("values", {})
    request.fields = {name: _values(each) for name, block in inputs.items() for each in block.values()}
    return str(view["callback_id"])


def read_event(body: Json, request: Request) -> str:
    request.event = body["event"] | {"event_id": body.get("event_id")}
    if isinstance(user := request.event.get("user"), dict):
        request.person = Person.of(user)
        request.reply.slack.forget(user["id"])
    return str(request.event["type"])


def user_of(body: Json) -> str:
    user = body.get("user_id") or body.get("user") or body.get("event", {}).get("user") or ""
    return str(user["id"] if isinstance(user, dict) else user)


def _values(element: Json) -> list[str]:
    chosen = element.get("selected_options") or [element.get("selected_option") or element]
    return [each["value"] for each in chosen if each.get("value") is not None]
