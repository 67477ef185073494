"""Reads books and card numbers as people type and paste them."""

import re
import unicodedata
from dataclasses import dataclass
from urllib.parse import unquote

from stdnum import ean, isbn

from services.problems import BadInput, Mistake

LONGEST_TEXT = 2000
LONGEST_SEARCH = 200
LONGEST_SECRET = 64

_MARKS = "*_~`\"'\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb<>()[] "
_LABEL = re.compile(r"\be?-?isbn(?:[- ]?1[03](?=[: ]))?(?:[- ]?nr\.?)?:?", re.IGNORECASE)
_LINK = re.compile(r"(?:https?://|www\.)\S+|\S+\.[a-z]{2,3}/\S+", re.IGNORECASE)
_ISBN_13 = re.compile(r"(?<![0-9])97[89](?:[- .]?[0-9]){10}(?![0-9])")
_ISBN_10_IN_LINK = re.compile(r"(?:/dp/|/product/|isbn[=/:])([0-9]{9}[0-9X])(?![0-9])", re.IGNORECASE)
_CPR = re.compile(
    r"[0-9]{6} ?[- ./] ?[0-9]{4}|(?:[0-2][0-9]|3[01])[- ./]?(?:0[1-9]|1[0-2])[- ./]?[0-9]{2}[- ./]?[0-9]{4}"
)
# "1940-1945" is a title. Anything longer may be a card number.
_LONG_NUMBER = re.compile(r"[0-9]{8}|[0-9]{6} ?- ?[0-9]{4}|[0-9](?:[- ./]?[0-9]){9}")


@dataclass(frozen=True)
class Isbn:
    digits: str


@dataclass(frozen=True)
class Words:
    text: str


def tidy(text: str) -> str:
    """Without invisible characters, and with one kind of digit, hyphen and space."""
    if len(text) > LONGEST_TEXT:
        raise BadInput(Mistake.TOO_LONG)
    if text.isascii() and text.isprintable():
        return " ".join(text.split())
    kept = []
    for character in unicodedata.normalize("NFKC", text):
        category = unicodedata.category(character)
        if category == "Pd" or character in "\u2212\u2043":
            kept.append("-")
        elif character.isspace() or not (category.startswith("C") or "\ufe00" <= character <= "\ufe0f"):
            kept.append(character)
    return " ".join("".join(kept).split())


def book(text: str) -> Isbn | Words:
    """An ISBN-13, or words that are safe to search for and to show."""
    text = tidy(text).strip(_MARKS)
    unlabelled = _LABEL.sub(" ", text)
    bare = re.sub(r"[*_~`]", "", unlabelled).strip(_MARKS + ".,;:!?")
    if links := " ".join(map(unquote, _LINK.findall(text))):
        found = _ISBN_13.findall(f"{links} {bare}") or _ISBN_10_IN_LINK.findall(links)
        if not found:
            raise BadInput(Mistake.LINK_WITHOUT_ISBN)
        return _the_one(found)
    if unlabelled == text and _CPR.fullmatch(bare):
        raise BadInput(Mistake.PERSONAL_NUMBER)
    digits = re.sub(r"[- .]", "", bare)
    if re.fullmatch(r"[0-9]{13}|[0-9]{9}[0-9Xx]", digits):
        return _the_one([digits])
    if found := _ISBN_13.findall(bare):
        return _the_one(found)
    if _LONG_NUMBER.search(bare):
        raise BadInput(Mistake.ISBN_LENGTH if digits.isdigit() else Mistake.PERSONAL_NUMBER)
    if len(text) > LONGEST_SEARCH:
        raise BadInput(Mistake.TOO_LONG)
    return Words(text)


def _the_one(candidates: list[str]) -> Isbn:
    numbers = {re.sub(r"[- .]", "", candidate).upper() for candidate in candidates}
    # Pubhub also lends under 13-digit numbers that do not begin like an ISBN.
    valid = {number for number in numbers if len(number) == 13 and ean.is_valid(number)}
    valid |= {isbn.to_isbn13(number) for number in numbers if len(number) == 10 and isbn.is_valid(number)}
    if len(valid) != 1:
        raise BadInput(Mistake.SEVERAL_BOOKS if valid else Mistake.CHECK_DIGIT)
    return Isbn(valid.pop())


def card_number(text: str) -> str:
    """Leading zeros are kept, and so are the letters and hyphens of a library's own user names."""
    number = tidy(text)
    compact = number.replace(" ", "")
    if re.fullmatch(r"[0-9]+|[0-9]{6}-[0-9]{4}", compact):
        number = compact.replace("-", "")
    if not 0 < len(number) <= LONGEST_SECRET:
        raise BadInput(Mistake.CARD)
    return number


def pin(text: str) -> str:
    """A blank PIN stops here, because BorChk may accept it."""
    code = "".join(character for character in text if unicodedata.category(character) != "Cf").strip()
    if not (0 < len(code) <= LONGEST_SECRET and code.isprintable() and tidy(code).strip("\u2800\u1160 ")):
        raise BadInput(Mistake.PIN)
    return code
