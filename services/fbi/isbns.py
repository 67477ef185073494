"""The two forms of an ISBN."""

import re

from stdnum import isbn


def as_isbn13(text: str) -> str | None:
    """Any 13 digits pass, because Publizon also lends under numbers that are not ISBNs."""
    digits = re.sub(r"[- ]", "", text).upper()
    if re.fullmatch(r"[0-9]{13}", digits):
        return digits
    if re.fullmatch(r"[0-9]{9}[0-9X]", digits) and isbn.is_valid(digits):
        return isbn.to_isbn13(digits)
    return None


def both_forms(isbn13: str) -> list[str]:
    """The ISBN-13, and its ISBN-10 where it has one."""
    if isbn13.startswith("978") and isbn.is_valid(isbn13):
        return [isbn13, isbn.to_isbn10(isbn13)]
    return [isbn13]
