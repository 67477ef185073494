"""Rejects the Block Kit that Slack rejects, for the parts that the bot uses."""

import json
import secrets
from typing import Any

Json = dict[str, Any]

# For each type, its properties and their limits: a length, a count, or None. "!" marks the required ones.
_SHAPES: dict[str, dict[str, int | None]] = {
    "section": {"text": 3000, "fields": 10, "accessory": None, "block_id": 255},
    "header": {"!text": 150, "block_id": 255},
    "divider": {"block_id": 255},
    "context": {"!elements": 10, "block_id": 255},
    "actions": {"!elements": 25, "block_id": 255},
    "input": {"!label": 2000, "!element": None, "hint": 2000, "optional": None, "block_id": 255},
    "plain_text": {"!text": 3000, "emoji": None},
    "mrkdwn": {"!text": 3000, "verbatim": None},
    "image": {"!image_url": 3000, "!alt_text": 2000},
    "button": {"!text": 75, "action_id": 255, "value": 2000, "url": 3000, "style": None, "confirm": None},
    "overflow": {"!options": 5, "action_id": 255},
    "static_select": {"!options": 100, "initial_option": None, "action_id": 255},
    "checkboxes": {"!options": 10, "initial_options": 10, "action_id": 255},
    "plain_text_input": {
        "multiline": None,
        "action_id": 255,
        "initial_value": 3000,
        "max_length": None,
        "focus_on_load": None,
    },
    "options": {"!text": 75, "!value": 150, "description": 75},
    "confirm": {"!title": 100, "!text": 300, "!confirm": 30, "!deny": 30},
    "modal": {
        "!title": 24,
        "!blocks": 100,
        "close": 24,
        "submit": 24,
        "callback_id": 255,
        "private_metadata": 3000,
    },
    "home": {"!blocks": 100, "private_metadata": 3000},
    "message": {"!blocks": 50},
}
_MAY_BE_MRKDWN = {("section", "text"), ("section", "fields"), ("context", "elements"), ("confirm", "text")}


class Invalid(Exception):
    pass


class ApiError(Exception):
    """A refusal by the Web API, with its code."""


def with_ids(blocks: list[Json]) -> list[Json]:
    """Slack gives each block that has no id one of its own."""
    return [{"block_id": secrets.token_urlsafe(4)} | block for block in blocks]


def check_message(message: Json) -> None:
    _check({"blocks": message.get("blocks")}, "message")


def check_view(view: Json) -> None:
    _check(view, view.get("type", ""))
    if len(json.dumps(view, ensure_ascii=False).encode()) > 250_000:
        raise Invalid("view too large")
    if any(block["type"] == "input" for block in view["blocks"]) and "submit" not in view:
        raise Invalid("inputs need a submit button")


def _check(part: Json, kind: str) -> None:
    if kind not in _SHAPES:
        raise Invalid(f"unknown type {kind!r}")
    shape = {name.lstrip("!"): limit for name, limit in _SHAPES[kind].items()}
    required = {name[1:] for name in _SHAPES[kind] if name.startswith("!")}
    if wrong := (part.keys() - shape.keys() - {"type"}) | (required - part.keys()):
        raise Invalid(f"{kind} has an unknown or missing {min(wrong)}")
    for name in part.keys() - {"type"}:
        value, limit = part[name], shape[name]
        if limit and not 0 < _size(value) <= limit and (value != "" or name != "private_metadata"):
            raise Invalid(f"{kind}.{name} has size {_size(value)}, outside 1 to {limit}")
        for child in value if isinstance(value, list) else [value] * isinstance(value, dict):
            if child.get("type") == "mrkdwn" and (kind, name) not in _MAY_BE_MRKDWN:
                raise Invalid(f"{kind}.{name} must be plain text")
            _check(child, child.get("type") or ("options" if "option" in name else name))
    _check_together(part, kind)


def _check_together(part: Json, kind: str) -> None:
    for children, name in (("blocks", "block_id"), ("elements", "action_id"), ("options", "value")):
        ids = [child[name] for child in part.get(children, ()) if name in child]
        if len(ids) != len(set(ids)):
            raise Invalid(f"a repeated {name}")
    chosen = part.get("initial_options") or filter(None, [part.get("initial_option")])
    if any(option not in part["options"] for option in chosen):
        raise Invalid("an initial option that is not offered")
    if kind == "section" and not (part.get("text") or part.get("fields")):
        raise Invalid("an empty section")
    if any(_size(text) > 2000 for text in part.get("fields", ())):
        raise Invalid("a field over 2000")
    if part.get("style") not in (None, "primary", "danger"):
        raise Invalid("an unknown style")


def _size(value: object) -> int:
    text = value.get("text") if isinstance(value, dict) else value
    if isinstance(text, str):
        return len(text.encode("utf-16-le", "replace")) // 2
    return len(text) if isinstance(text, list) else 0
