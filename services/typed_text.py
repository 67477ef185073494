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
_CPR_DIGITS = re.compile(r"(?:0[1-9]|[12][0-9]|3[01])(?:0[1-9]|1[0-2])(?:19|20)?[0-9]{6}")
_NUMBERS_IN_A_ROW = re.compile(r"[0-9]+(?:[\W_]{1,3}[0-9]+)*")
_YEAR = re.compile(r"1[0-9]{3}|20[0-9]{2}")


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
        elif category == "Nd":
            kept.append(str(unicodedata.decimal(character)))
        elif character.isspace() or not (category.startswith("C") or "\ufe00" <= character <= "\ufe0f"):
            kept.append(character)
    return " ".join("".join(kept).split())


def book(text: str) -> Isbn | Words:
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


def holds_personal_number(text: str) -> bool:
    """Whether there is a CPR number or a card number in it, however its digits are grouped."""
    return any(_is_personal(re.findall("[0-9]+", row)) for row in _NUMBERS_IN_A_ROW.findall(text))


def _is_personal(groups: list[str]) -> bool:
    if any(len(group) >= 8 for group in groups):
        return True
    if len("".join(groups)) < 10:
        return False
    # "bind 13 1925-1950" is a volume and two years, unless some of its groups spell a CPR number.
    has_year = any(_YEAR.fullmatch(group) for group in groups)
    if not has_year or any(len(group) > 3 and not _YEAR.fullmatch(group) for group in groups):
        return True
    spellings = ("".join(groups[start : start + n]) for start in range(len(groups)) for n in range(1, 13))
    return any(_CPR_DIGITS.fullmatch(spelling) for spelling in spellings)


def _isbns_among_words(text: str, bare: str) -> list[str]:
    """Ten digits count only after the word ISBN, or in the four groups in which books print them."""
    printed = [
        each for each in _PRINTED_ISBN_10.findall(bare) if not _CPR_DIGITS.fullmatch(each.replace("-", ""))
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


def card_number(text: str) -> str:
    """The one spelling of a number. Leading zeros are kept, and so is a user name with letters in it."""
    number = tidy(text)
    if re.fullmatch(r"[-0-9 ./]*[0-9][-0-9 ./]*", number):
        number = re.sub(r"[- ./]", "", number)
    if not 0 < len(number) <= LONGEST_SECRET:
        raise BadInput(Mistake.CARD)
    return number


def pin(text: str) -> str:
    """A blank PIN stops here, because BorChk may accept it."""
    code = "".join(character for character in text if unicodedata.category(character) != "Cf").strip()
    if not (0 < len(code) <= LONGEST_SECRET and code.isprintable() and tidy(code).strip("\u2800\u1160 ")):
        raise BadInput(Mistake.PIN)
    return code
