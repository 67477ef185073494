"""Plain text from what publishers send, which is HTML, or HTML that was escaped once more, or neither."""

import html
import re
from functools import lru_cache

from lxml import etree

_ENTITY = re.compile(r"&#?\w{1,32};")
_TAG = re.compile(r"</?[a-zA-Z][a-zA-Z0-9]*(?:\s[^<>]*)?/?>")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_PARSER = etree.HTMLParser(remove_comments=True, remove_pis=True, encoding="utf-8")
_BREAKS_THE_LINE = {"br", "p", "div", "li", "tr", "h1", "h2", "h3", "h4", "h5", "h6"}
_LONGEST = 20_000


def decoded(text: str) -> str:
    """Without entities. One needs its semicolon, so "Rock&regn" is left alone."""
    for _ in range(2):
        text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    return text


@lru_cache(maxsize=2000)
def paragraphs(blurb: str) -> str:
    """The blurb with one paragraph on each line."""
    text = _CONTROL.sub("", blurb[:_LONGEST])
    if not _TAG.search(text):
        text = decoded(text)
    if _TAG.search(text):
        text = decoded(_text_of(" ".join(text.split())))
    lines = (" ".join(line.split()) for line in text.splitlines())
    return "\n".join(filter(None, lines))


def _text_of(markup: str) -> str:
    root = etree.fromstring(f"<body>{markup}".encode(), _PARSER)
    etree.strip_elements(root, "script", "style", with_tail=False)
    pieces = []
    for event, element in etree.iterwalk(root, events=("start", "end")):
        if element.tag in _BREAKS_THE_LINE:
            pieces.append("\n")
        pieces.append((element.text if event == "start" else element.tail) or "")
    return "".join(pieces)
