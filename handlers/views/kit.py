"""Block Kit's parts, cut to Slack's limits. Outside text goes through `plain`, `titled` or `escape`."""

import html
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from handlers import buttons
from handlers.buttons import Button, Form
from handlers.translator import Translator

Json = dict[str, Any]

ROW = "row"  # Begins the id of a block whose buttons leave their message standing.
ANSWER = "answer"  # The id of a block in each answer. In a DM, it tells an answer from a reminder.
DIVIDER: Json = {"type": "divider"}
_FORMATTING = re.compile(r"[*_~`]|:[\w+-]+:")
_URL = re.compile(r"https?://[^\s<>|]{1,2900}")


@dataclass(frozen=True)
class Screen:
    """The blocks of one message or view."""

    blocks: list[Json]

    @property
    def text(self) -> str:
        """All that the blocks say. Screen readers and notifications have nothing else."""
        return escape(cut("\n".join(filter(None, map(words_in, self.blocks))), 3000))

    def above(self, other: "Screen") -> "Screen":
        return Screen([*self.blocks, DIVIDER, *other.blocks])

    def as_answer(self) -> "Screen":
        """With the mark of an answer, on the first block that has no id of its own."""
        blocks = list(self.blocks)
        for number, block in enumerate(blocks):
            if block.get("block_id", ANSWER) == ANSWER:
                blocks[number] = block | {"block_id": ANSWER}
                break
        return Screen(blocks)


def screen(*blocks: Json | None) -> Screen:
    return Screen([block for block in blocks if block])


def say(text: str, *elements: Json | None) -> Screen:
    """One of our own texts, with what can be done next."""
    return screen(section(text), actions(*elements))


def words_in(block: Json) -> str:
    """A block's text without its formatting, and without its buttons."""
    parts = [block["text"]] if "text" in block else block.get("fields", [])
    if block["type"] == "context":
        parts = block["elements"]
    return "\n".join(
        html.unescape(re.sub("[*`]", "", part["text"])) if part["type"] == "mrkdwn" else part["text"]
        for part in parts
    )


def escape(text: str) -> str:
    return html.escape(text, quote=False)


def cut(text: str, limit: int) -> str:
    """Slack counts in UTF-16, where an emoji is two."""
    units = text.encode("utf-16-le", "replace")
    if len(units) <= 2 * limit:
        return units.decode("utf-16-le")
    return units[: 2 * limit - 2].decode("utf-16-le", "ignore").rstrip() + "…"


def joined(*parts: str | None) -> str:
    return " · ".join(filter(None, parts))


def url(address: str | None) -> str | None:
    return address if address and _URL.fullmatch(address) else None


def plain(text: str, limit: int = 3000) -> Json:
    return {"type": "plain_text", "text": cut(text, limit), "emoji": False}


def mrkdwn(text: str, limit: int = 3000) -> Json:
    return {"type": "mrkdwn", "text": cut(text, limit), "verbatim": True}


def section(text: str | Json) -> Json:
    return {"type": "section", "text": mrkdwn(text) if isinstance(text, str) else text}


def fields(pairs: Iterable[tuple[str, str]]) -> Json:
    return {"type": "section", "fields": [mrkdwn(f"*{name}*\n{value}", 2000) for name, value in pairs]}


def header(text: str) -> Json:
    return {"type": "header", "text": plain(text, 150)}


def context(text: str | Json | None) -> Json | None:
    if not text:
        return None
    return {"type": "context", "elements": [mrkdwn(text) if isinstance(text, str) else text]}


def titled(title: str, *lines: str | None, image: str | None = None) -> Json:
    """Outside text under a bold title. Formatting marks have no escape, so text with any goes plain."""
    title, *rest = (cut(" ".join(line.split()), 250) for line in (cut(title, 150), *lines) if line)
    if _FORMATTING.search(" ".join((title, *rest))):
        block = section(plain("\n".join((title, *rest))))
    else:
        block = section(escape("\n".join((f"*{title}*", *rest))))
    if image := url(image):
        # Slack fetches it, and prefers https. Only the demo's covers are on loopback.
        image = re.sub(r"^http://(?!127\.0\.0\.1[:/])", "https://", image)
        block["accessory"] = {"type": "image", "image_url": image, "alt_text": title}
    return block


def button(label: str, does: Button, style: str | None = None) -> Json:
    optional = {"value": does.value(), "style": style}
    element = {"type": "button", "text": plain(label, 75), "action_id": does.action}
    return element | {name: each for name, each in optional.items() if each}


def asking_first(t: Translator, element: Json, question: str, consequence: str) -> Json:
    texts = {"title": question, "text": consequence, "confirm": t("Yes"), "deny": t("No")}
    return element | {"confirm": {name: plain(text) for name, text in texts.items()}}


def link(label: str, address: str | None, style: str | None = None) -> Json | None:
    return button(label, buttons.OpenUrl(), style=style) | {"url": address} if url(address) else None


def menu(elements: Iterable[Json]) -> Json:
    """The same choices as those buttons, folded away."""
    choices = [{"text": each["text"], "value": f"{each['action_id']} {each['value']}"} for each in elements]
    return {"type": "overflow", "action_id": buttons.MENU, "options": choices}


def actions(*elements: Json | None, block_id: str | None = None) -> Json | None:
    """Slack refuses an empty block, and an action id that is used twice in one."""
    kept: dict[str, Json] = {}
    for number, element in enumerate(filter(None, elements)):
        name = element["action_id"] + (f"#{number}" if element["action_id"] in kept else "")
        kept[name] = element | {"action_id": name}
    if not kept:
        return None
    return {"type": "actions", "elements": list(kept.values())} | ({"block_id": block_id} if block_id else {})


def pager(t: Translator, number: int, last: int, turn_to: Callable[[int], Button]) -> list[Json | None]:
    turns = {number - 1: t("Previous"), number + 1: t("Next")}
    elements = [button(label, turn_to(to)) for to, label in turns.items() if 1 <= to <= last]
    position = t("Page {number} of {last}", number=number, last=last)
    return [context(position), actions(*elements)] if elements else []


def lists(t: Translator, named: Mapping[str, list[str]]) -> list[Json]:
    return [section("\n".join((f"*{name}*", *(lines or [t("None")])))) for name, lines in named.items()]


def field(name: str, label: str, element: Json, hint: str = "", *, optional: bool = False) -> Json:
    block = {"type": "input", "block_id": name, "label": plain(label), "optional": optional}
    return block | {"element": element | {"action_id": name}} | ({"hint": plain(hint)} if hint else {})


def text_box(longest: int, initial: str = "") -> Json:
    return {"type": "plain_text_input", "max_length": longest} | (
        {"initial_value": initial} if initial else {}
    )


def select(labels: Mapping[str, str], chosen: str) -> Json:
    options = _options(labels)
    return {"type": "static_select", "options": list(options.values()), "initial_option": options[chosen]}


def checkboxes(
    labels: Mapping[str, str], chosen: Iterable[str], notes: Mapping[str, str] | None = None
) -> Json:
    options = _options(labels)
    for value, note in (notes or {}).items():
        options[value]["description"] = plain(note, 75)
    ticked = [options[value] for value in chosen if value in options]
    return {"type": "checkboxes", "options": list(options.values())} | (
        {"initial_options": ticked} if ticked else {}
    )


def form(t: Translator, name: Form, title: str, submit: str, *blocks: Json | None) -> Json:
    view = modal(t, screen(*blocks))
    labels = {"title": plain(title, 24), "submit": plain(submit, 24), "close": plain(t("Cancel"))}
    return view | labels | {"callback_id": name.value}


def modal(t: Translator, content: Screen) -> Json:
    """A screen as a modal."""
    return {
        "type": "modal",
        "title": plain(t("Library")),
        "close": plain(t("Close")),
        "blocks": content.blocks,
    }


def _options(labels: Mapping[str, str]) -> dict[str, Json]:
    return {value: {"text": plain(label, 75), "value": value} for value, label in labels.items()}
