"""Cleans what people type and paste, and keeps card numbers and PINs where they belong."""

import re
import unicodedata

from model.problems import BadInput, Mistake

LONGEST_TEXT = 2000
LONGEST_SECRET = 64

CPR_DIGITS = re.compile(r"(?:0[1-9]|[12][0-9]|3[01])(?:0[1-9]|1[0-2])(?:19|20)?[0-9]{6}")
_NUMBERS_IN_A_ROW = re.compile(r"[0-9]+(?:[\W_]{1,3}[0-9]+)*")
_YEAR = re.compile(r"1[0-9]{3}|20[0-9]{2}")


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
    return any(CPR_DIGITS.fullmatch(spelling) for spelling in spellings)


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
