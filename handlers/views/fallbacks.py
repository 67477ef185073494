"""What is sent in place of blocks that Slack has refused."""

import json

from handlers import buttons
from handlers.views import kit
from handlers.views.kit import Json

_NAMES_NO_BOOK = {
    each.action
    for each in (buttons.ListPage, buttons.Results, buttons.Export, buttons.Search, buttons.Settings)
}


def without_images(body: Json) -> Json:
    """The message or view without covers: one that Slack cannot fetch fails the whole."""
    if "view" in body:
        return body | {"view": without_images(body["view"])}
    if "unfurls" in body:
        return body | {"unfurls": {url: without_images(each) for url, each in body["unfurls"].items()}}
    if "blocks" not in body:
        return body
    blocks = [{name: part for name, part in block.items() if name != "accessory"} for block in body["blocks"]]
    return body | {"blocks": blocks}


def shortened(message: Json, size: int) -> Json:
    """The message in about that many characters: its first blocks, the rest as text, and the ways onward."""
    kept, rest = [], list(message["blocks"])
    room = size * 2 // 3
    while rest and (room := room - len(json.dumps(rest[0]))) > 0:
        kept.append(rest.pop(0))
    texts = [text for text in map(kit.words_in, rest) if text]
    if texts:
        share = min(size // 4, 3000) // len(texts) - 1
        kept.append(kit.section(kit.plain("\n".join(kit.cut(text, share) for text in texts))))
    return message | {"blocks": kept + [block for block in rest if _leads_onward(block)]}


def _leads_onward(block: Json) -> bool:
    names = (
        {each["action_id"].partition("#")[0] for each in block["elements"]}
        if block["type"] == "actions"
        else None
    )
    return names is not None and names <= _NAMES_NO_BOOK
