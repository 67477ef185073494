"""Reads a title, an author or ISBNs out of one cell."""

import html
import re
import unicodedata

from stdnum import isbn

from services.discovery.reading_lists.decoding import mend_letters
from services.discovery.reading_lists.layouts import Names

_LONGEST_CELL = 500
_MOST_ISBNS = 20

_ENTITY = re.compile(r"&#?\w{1,10};")
_EMPHASIS = re.compile(r"</?(?:b|i|em|strong)>")
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u00ad\u200b\u200e\u200f\u2060]")
_LAST_BRACKET = re.compile(r"(.+?) ?\(((?:[^()]|\([^()]*\))*)\)")
# "(bind 2)" alone names no series, and is all that tells the volume from the others.
_VOLUME = re.compile(r"(?:# ?|\S, (?=\d{1,3}$)|\S (?:book|bog|bind|vol\.?|volume|nr\.) )(\d[\d.-]*)", re.I)
_NAME_SUFFIX = re.compile(r"(?:[JS]r|Ph\.?D|M\.D)\.?|II|III|IV")
_YEARS = re.compile(r",? \(?\d{4}-(?:\d{4})?\)?$")


def text_of(cell: str) -> str:
    """A cell's text on one line, free of what spreadsheets and web pages add."""
    text = mend_letters(cell[:_LONGEST_CELL])
    text = _ENTITY.sub(lambda entity: html.unescape(entity[0]), text)
    text = _EMPHASIS.sub("", text)
    text = _INVISIBLE.sub("", " ".join(text.split())).strip()
    if formula := re.fullmatch(r'="(.*)"', text):
        text = formula[1].replace('""', '"').strip()
    return unicodedata.normalize("NFC", text)


def title_and_volume(cell: str) -> tuple[str, str]:
    """The title without its series, and its number in that series if it gave one."""
    title = text_of(cell)
    number = ""
    while bracket := _LAST_BRACKET.fullmatch(title):
        volume = _VOLUME.search(bracket[2])
        if not volume:
            break
        title, number = bracket[1], volume[1]
    return title, number


def author_of(cell: str, form: Names) -> str:
    """The first author that a cell names, as "First Last"."""
    text = text_of(cell)
    if form is Names.ONE:
        return text
    parts = [part.strip() for part in _YEARS.sub("", text).split(",") if part.strip()]
    if form is Names.SEVERAL:
        suffixes = [part for part in parts[1:2] if _NAME_SUFFIX.fullmatch(part)]
        return " ".join(parts[:1] + suffixes)
    suffixes = [part for part in parts[1:] if _NAME_SUFFIX.fullmatch(part)]
    given_names = [part for part in parts[1:] if part not in suffixes]
    return " ".join(given_names + parts[:1] + suffixes)


def isbns_of(cell: str) -> list[str]:
    """The sound ISBNs in a cell, as ISBN-13."""
    text = unicodedata.normalize("NFKC", text_of(cell)).strip("[]'\"= ")
    if whole := _isbn13(text):
        return [whole]
    parts = re.split(r"[,;|\s]+", text)[:_MOST_ISBNS]
    return [number for part in parts if (number := _isbn13(part.strip("[]")))]


def _isbn13(text: str) -> str | None:
    if scientific := re.fullmatch(r"(9)[.,](\d{12})[Ee]\+?12", text):
        text = scientific[1] + scientific[2]
    text = re.sub(r"[.,]00?$", "", text)
    digits = re.sub(r"^ISBN(-1[03])?:?|[-\u2010-\u2015.,' ]", "", text.upper())
    if not re.fullmatch(r"[0-9]{6,12}[0-9X]", digits):
        return None
    # Excel keeps six digits and writes zeros for the rest. One such number in ten has a sound check digit.
    if digits.endswith("000000"):
        return None
    digits = digits.zfill(10)
    return isbn.to_isbn13(digits) if isbn.is_valid(digits) else None
