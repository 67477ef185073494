"""Reads a message to the bot as the command that it stands for."""

import re
from collections.abc import Container

from handlers.buttons import IMPORT_COMMAND
from services.secrets_in_text import holds_secret

GREETING, THANKS, SECRET, FILE = (f"message {kind}" for kind in ("greeting", "thanks", "secret", "file"))
IN_DANISH = {
    "eksport": "export",
    "frakobl": "unlink",
    "hjælp": "help",
    "huskeliste": "wishlist",
    "importer": "import",
    "importér": "import",
    "indstillinger": "settings",
    "lån": "loans",
    "reserveringer": "reservations",
    "søg": "search",
    "tilknyt": "link",
}

_MENTION = re.compile(r"<[@#!][^<>]*>")
_EMOJI = re.compile(r":[a-z0-9_+-]+:")
_HELLO = (
    r"hi|hello|hey|hiya|howdy|yo|good (?:morning|afternoon|evening)|"
    r"hej|hejsa|halløj|hallo|davs?|mojn|god ?(?:dag|morgen|formiddag|eftermiddag|aften)"
)
_THANK_YOU = (
    r"thanks|thank you|thx|cheers|ok|okay|great|bye|goodbye|"
    r"tak|takker|tusindtak|fint|super|fedt|perfekt|farvel"
)
_PADDING = (
    r"there|again|bot|library|many|a lot|so much|very much|for (?:the|your) help|for that|"
    r"med dig|igen|bibliotek(?:et)?|mange|tusinde?|ja|nej|skal du have|for hjælpen|for det"
)
_SMALL_TALK = re.compile(rf"(?:(?:{_HELLO}|{_THANK_YOU}|{_PADDING}) )*")
_SHELF = {"library", "shelf", "bibliotek", "boghylde"}
# The other subcommands stand alone, so "Help me" and "Lån mig din stemme" are not among them.
_BEFORE_AN_ARGUMENT = {
    **dict.fromkeys(("borrow", "lån"), "/borrow"),
    **dict.fromkeys(("reserve", "reserver", "reservér"), "/reserve"),
    **dict.fromkeys(("search", "søg"), "/library search"),
    "lookup": "/library lookup",
}


def command_in(text: str, known: Container[str], *, has_file: bool = False) -> tuple[str, str]:
    """The route that answers the message, and its argument. A secret is not passed on."""
    text = _MENTION.sub(" ", text).strip()
    if holds_secret(text):
        return SECRET, ""
    if has_file:
        return FILE, ""
    # Slack sends a command as a message when a space comes before it.
    text = re.sub(r"^/library\s+|^/(?=(?:borrow|reserve|library)\b)", "", text, flags=re.IGNORECASE)
    if text.startswith(tuple("\"'\u2018\u201c\u201e\u00ab\u00bb")):
        return "/borrow", text
    words = re.findall(r"[^\W_]+", _EMOJI.sub(" ", text.lower()))
    if route := _subcommand(words, known) or _small_talk(words):
        return route, ""
    first_line, _, rest = text.partition("\n")
    # "Import og eksport" is a book, so the word must stand alone above its list.
    if _subcommand(re.findall(r"\w+", first_line.lower()), known) == IMPORT_COMMAND:
        return IMPORT_COMMAND, rest
    verb, argument = (*text.split(maxsplit=1), "")[:2]
    if route := _BEFORE_AN_ARGUMENT.get(verb.lower().strip("*_`:")):
        return route, argument
    return "/borrow", text


def _subcommand(words: list[str], known: Container[str]) -> str | None:
    word = re.sub(r"^(?:my|min|mine|library) ", "", " ".join(words))
    route = "/library" if word in _SHELF else f"/library {IN_DANISH.get(word, word)}"
    return route if route in known else None


def _small_talk(words: list[str]) -> str | None:
    line = "".join(f"{word} " for word in words)
    if not _SMALL_TALK.fullmatch(line):
        return None
    if re.search(rf"\b(?:{_THANK_YOU})\b", line):
        return THANKS
    return GREETING if not words or re.search(rf"\b(?:{_HELLO})\b", line) else None
