"""Tells whether a message holds something that should never have been sent: a card number or a PIN."""

import re

from stdnum import ean, isbn

from services.typed_text import CPR_DIGITS, LONGEST_TEXT, holds_personal_number, tidy

_LINK_OR_RECORD = re.compile(r"(?:https?://|www\.)\S+|\S+\.[a-z]{2,3}/\S+|[0-9]{6}-[a-z]+:\w+")
_LABELLED_ISBN_10 = re.compile(r"isbn(?:[- ]?10)?(?:[- ]?nr)?\W{0,4}(?:[0-9][- .]?){9}[0-9x](?![0-9])")
_THIRTEEN_DIGITS = re.compile(r"(?<![0-9])(?:97[89](?:[- .]?[0-9]){10}|[0-9]{13})(?![0-9])")
_TEN_DIGITS = re.compile(r"(?<![0-9])(?:[0-9][- .]?){9}[0-9x](?![0-9])")
_PIN_WORD = (
    r"\b(?:pin(?:[- ]?(?:[kc]ode|nummer|number))?(?:n|en)?|adgangskoden?|kodeord(?:et)?|pass(?:word|code))"
)
_NAMES_A_PIN = re.compile(rf"{_PIN_WORD}(?![^\W0-9_])|\b(?:min|my) [kc]ode\b|\b[kc]oden?(?: er\b| is\b|:)")
_STATES_A_PIN = re.compile(rf"{_PIN_WORD}(?: er | is | ?[:=] ?)\S+$")
_MAY_NAME_A_PIN = re.compile(r"\b(?:[kc]oden?|link|tilknyt|login|(?:låner)?kort|card)\b")
_SHORT_NUMBER = re.compile(r"(?<![0-9])(?:[0-9]{4,7}|[0-9](?:[ -][0-9]){3,6})(?![0-9])")
_YEARS = range(1500, 2100)
_TITLES = {1001, 1066, 1177, 1222, 1356, 1421, 1434, 1453, 1491, 1492, 1493, 2312, 2666, 3001}


def holds_secret(text: str) -> bool:
    """Whether it seems to hold a CPR number, a card number or a PIN. A number in quotes is a title."""
    words = _without_book_numbers(tidy(text[:LONGEST_TEXT]).lower()).strip("*_~` .,!?")
    if holds_personal_number(words) or _STATES_A_PIN.search(words):
        return True
    numbers = _SHORT_NUMBER.findall(words)
    if _NAMES_A_PIN.search(words):
        return bool(numbers)
    if _SHORT_NUMBER.fullmatch(words) or _MAY_NAME_A_PIN.search(words):
        return not all(map(_may_be_title, numbers))
    return False


def _may_be_title(number: str) -> bool:
    return len(number) == 4 and (int(number) in _YEARS or int(number) in _TITLES)


def _without_book_numbers(text: str) -> str:
    def unless_book(found: re.Match[str]) -> str:
        digits = re.sub(r"[- .]", "", found[0])
        if len(digits) == 13:  # One with a typo is still no secret.
            is_book = digits.startswith(("978", "979")) or ean.is_valid(digits)
        else:
            is_book = isbn.is_valid(digits) and not CPR_DIGITS.fullmatch(digits)
        return "#" if is_book else found[0]

    text = _THIRTEEN_DIGITS.sub(unless_book, _LINK_OR_RECORD.sub("#", text))
    return _TEN_DIGITS.sub(unless_book, _LABELLED_ISBN_10.sub("#", text))
