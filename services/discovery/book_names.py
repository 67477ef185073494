"""Reads what a person has typed or pasted to name a book."""

import re
from dataclasses import dataclass
from urllib.parse import unquote

from stdnum import ean, isbn

from model.problems import BadInput, Mistake
from services.typed_text import CPR_DIGITS, holds_personal_number, tidy

LONGEST_SEARCH = 200

_MARKS = "*_~`\"'\u2018\u2019\u201c\u201d\u201e\u00ab\u00bb<>()[] "
_LABEL = re.compile(r"\be?-?isbn(?:[- ]?1[03](?=[: ]))?(?:[- ]?nr\.?)?:?", re.IGNORECASE)
_LABELLED_ISBN_10 = re.compile(_LABEL.pattern + r"[ *_~`]*((?:[0-9][- .]?){9}[0-9X])(?![0-9])", re.IGNORECASE)
_MAY_BE_LINK = re.compile(r"(?:https?://|www\.)\S+|\S+\.[a-z]{2,3}/\S+", re.IGNORECASE)
# "Node.js/Express" and "ASP.NET/C#" are titles, so an address with no scheme needs a usual ending.
_LINK = re.compile(r"(?i:https?://|www\.)|[a-z0-9]\.(?:dk|com|org|net|eu|se|no|de|uk|nu)/")
_ISBN_13 = re.compile(r"(?<![0-9])97[89](?:[- .]?[0-9]){10}(?![0-9])")
_PRINTED_ISBN_10 = re.compile(
    r"(?<![0-9-])(?=[0-9X-]{13}(?![0-9-]))[0-9]+-[0-9]+-[0-9]+-[0-9X]", re.IGNORECASE
)
_ISBN_10_IN_LINK = re.compile(r"(?:/dp/|/product/|isbn[=/:])([0-9]{9}[0-9X])(?![0-9])", re.IGNORECASE)
_CPR = re.compile(
    r"[0-9]{6} ?[- ./] ?[0-9]{4}|(?:[0-2][0-9]|3[01])[- ./]?(?:0[1-9]|1[0-2])[- ./]?[0-9]{2}[- ./]?[0-9]{4}"
)


@dataclass(frozen=True)
class Isbn:
    digits: str


@dataclass(frozen=True)
class Words:
    text: str


def read(text: str) -> Isbn | Words:
    """An ISBN-13, or words that are safe to search for and to show."""
    text = tidy(text).strip(_MARKS)
    unlabelled = _LABEL.sub(" ", text)
    bare = re.sub(r"[*_~`]", "", unlabelled).strip(_MARKS + ".,;:!?")
    if links := " ".join(map(unquote, _MAY_BE_LINK.findall(text))):
        if found := _ISBN_13.findall(f"{links} {bare}") or _ISBN_10_IN_LINK.findall(links):
            return _the_one(found)
        if _LINK.search(links):
            raise BadInput(Mistake.LINK_WITHOUT_ISBN)
    if unlabelled == text and _CPR.fullmatch(bare):
        raise BadInput(Mistake.PERSONAL_NUMBER)
    digits = re.sub(r"[- .]", "", bare)
    if re.fullmatch(r"[0-9]{13}|[0-9]{9}[0-9Xx]", digits):
        return _the_one([digits])
    if found := _isbns_among_words(text, bare):
        return _the_one(found)
    if holds_personal_number(bare):
        raise BadInput(Mistake.ISBN_LENGTH if digits.isdigit() else Mistake.PERSONAL_NUMBER)
    if len(text) > LONGEST_SEARCH:
        raise BadInput(Mistake.TOO_LONG)
    return Words(text)


def _isbns_among_words(text: str, bare: str) -> list[str]:
    """Ten digits count only after the word ISBN, or in the four groups in which books print them."""
    printed = [
        each for each in _PRINTED_ISBN_10.findall(bare) if not CPR_DIGITS.fullmatch(each.replace("-", ""))
    ]
    labelled = _LABELLED_ISBN_10.findall(_ISBN_13.sub("-", text))
    return _ISBN_13.findall(bare) + labelled + [each for each in printed if isbn.is_valid(each)]


def _the_one(candidates: list[str]) -> Isbn:
    numbers = {re.sub(r"[- .]", "", candidate).upper() for candidate in candidates}
    # Pubhub also lends under 13-digit numbers that do not begin like an ISBN.
    valid = {number for number in numbers if len(number) == 13 and ean.is_valid(number)}
    valid |= {isbn.to_isbn13(number) for number in numbers if len(number) == 10 and isbn.is_valid(number)}
    if len(valid) != 1:
        raise BadInput(Mistake.SEVERAL_BOOKS if valid else Mistake.CHECK_DIGIT)
    return Isbn(valid.pop())
