"""Reads what a person has typed or pasted to name a book."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from urllib.parse import unquote

from stdnum import ean, isbn

from model.problems import BadInput, Mistake
from services.typed_text import CPR_DIGITS, LONGEST_TEXT, holds_personal_number, tidy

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
_CPR_IN_ID = re.compile(
    r"(?<![0-9A-Z])(?:0[1-9]|[12][0-9]|3[01])(?:0[1-9]|1[0-2])(?:19|20)?[0-9]{2}[-_]?[0-9]{4}(?![0-9])"
)
# Slack wraps a link as <address|label>.
_LINK_OR_ID = re.compile(
    r"(?<![^\s<>|])([^\s<>|]*(?:[a-zA-Z]/|[0-9]{6}-[a-z][a-z0-9]*(?::|%3[aA])|faust:)[^\s<>|]*)"
)
_PID = r"[0-9]{6}-[a-z0-9]{1,20}:[A-Za-z0-9_-]{1,40}"
# Library sites, eReolen and bibliotek.dk. The last form is the one that `CatalogueId.spelling` gives.
_CATALOGUE_ID = re.compile(
    rf"(?P<work>work-of:{_PID})"
    rf"|(?:/ting/collection/|\bcollection:)(?P<collection>{_PID})"
    rf"|(?<![0-9])(?P<pid>{_PID})"
    r"|(?:/linkme\S{0,200}?\b(?:faust|rec\.id|lid|id)=|\bfaust:)(?P<faust>[0-9]{8,9})(?![0-9])"
)


@dataclass(frozen=True)
class Isbn:
    """An ISBN-13, of a digital or a printed edition."""

    digits: str

    @property
    def spelling(self) -> str:
        """A text that is read as this name again."""
        return self.digits


@dataclass(frozen=True)
class CatalogueId:
    """A work id, a pid or a faust, as library sites have them in their links."""

    value: str
    is_collection: bool = False  # The pid stands for its whole work, and not for its own edition.

    @property
    def is_work_id(self) -> bool:
        return self.value.startswith("work-of:")

    @property
    def is_faust(self) -> bool:
        return self.value.isdecimal()

    @property
    def spelling(self) -> str:
        """A text that is read as this name again."""
        if self.is_collection:
            return f"collection:{self.value}"
        return f"faust:{self.value}" if self.is_faust else self.value


BookName = Isbn | CatalogueId


@dataclass(frozen=True)
class Words:
    """Text that holds no ISBN or link, and so must be searched for."""

    text: str


def read(text: str) -> tuple[BookName, ...] | Words:
    """The books that are named, at least one, or else words that are safe to search for and to show."""
    text = tidy(text).strip(_MARKS)
    unlabelled = _LABEL.sub(" ", text)
    bare = re.sub(r"[*_~`]", "", unlabelled).strip(_MARKS + ".,;:!?")
    if names := names_in(text):
        return names
    if links := " ".join(map(unquote, _MAY_BE_LINK.findall(text))):
        if found := _ISBN_13.findall(f"{links} {bare}") or _ISBN_10_IN_LINK.findall(links):
            return _at_least_one(found)
        if _LINK.search(links):
            raise BadInput(Mistake.LINK_WITHOUT_ISBN)
    if unlabelled == text and _CPR.fullmatch(bare):
        raise BadInput(Mistake.PERSONAL_NUMBER)
    digits = re.sub(r"[- .]", "", bare)
    if re.fullmatch(r"[0-9]{13}|[0-9]{9}[0-9Xx]", digits):
        return _at_least_one([digits])
    if found := _isbns_among_words(text, bare):
        return _at_least_one(found)
    if holds_personal_number(bare):
        raise BadInput(Mistake.ISBN_LENGTH if digits.isdigit() else Mistake.PERSONAL_NUMBER)
    if len(text) > LONGEST_SEARCH:
        raise BadInput(Mistake.TOO_LONG)
    return Words(text)


def names_in(text: str) -> tuple[BookName, ...]:
    """Every ISBN and link to a book in a message, each once. Whatever else it holds is passed over."""
    names: list[BookName] = []
    for line in text.splitlines():
        for piece in _pieces(line):
            names += _names_among_words(tidy(piece))
    return tuple(dict.fromkeys(names))


def _pieces(line: str) -> list[str]:
    """Pieces that are short enough to tidy. They are cut at spaces, but at none that can be in an ISBN."""
    pieces = [""]
    for word in re.split(r"(?<=[^0-9\s])(?<!ISBN)(?<!ISBN:)\s|\s(?=[^0-9\s])", line, flags=re.IGNORECASE):
        if len(pieces[-1]) + len(word) >= LONGEST_TEXT:
            pieces.append("")
        pieces[-1] += f" {word[: LONGEST_TEXT - 1]}"
    return pieces


def _names_among_words(text: str) -> list[BookName]:
    """The names in the order that they stand in. A link names one book, by its ISBN if it has one."""
    names: list[BookName] = []
    for number, part in enumerate(_LINK_OR_ID.split(text)):
        if number % 2:
            names += _names_in_link(unquote(unquote(part)))
        else:
            bare = re.sub(r"[*_~`]", "", _LABEL.sub(" ", part))
            names += _valid(_not_cpr_shaped(_isbns_among_words(part, bare)))
    return names


def _names_in_link(link: str) -> Sequence[BookName]:
    isbns = _ISBN_13.findall(link) or _not_cpr_shaped(_ISBN_10_IN_LINK.findall(link))
    return _valid(isbns) or _catalogue_ids(link)


def _not_cpr_shaped(candidates: list[str]) -> list[str]:
    """One CPR number in eleven is also a valid ISBN-10."""
    return [each for each in candidates if not CPR_DIGITS.fullmatch(re.sub(r"[- .]", "", each))]


def _catalogue_ids(link: str) -> list[CatalogueId]:
    ids = [
        CatalogueId(found[found.lastgroup or 0].rstrip("_-"), is_collection=found.lastgroup == "collection")
        for found in _CATALOGUE_ID.finditer(link)
    ]
    return [each for each in ids if not _CPR_IN_ID.search(each.value)]


def _valid(candidates: list[str]) -> list[Isbn]:
    numbers = [re.sub(r"[- .]", "", candidate).upper() for candidate in candidates]
    return [Isbn(digits) for digits in dict.fromkeys(map(_as_isbn_13, numbers)) if digits]


def _as_isbn_13(number: str) -> str | None:
    if len(number) == 13:  # Pubhub also lends under 13-digit numbers that do not begin like an ISBN.
        return number if ean.is_valid(number) else None
    return isbn.to_isbn13(number) if isbn.is_valid(number) else None


def _isbns_among_words(text: str, bare: str) -> list[str]:
    """Ten digits count only after the word ISBN, or in the four groups in which books print them."""
    printed = [
        each for each in _PRINTED_ISBN_10.findall(bare) if not CPR_DIGITS.fullmatch(each.replace("-", ""))
    ]
    labelled = _LABELLED_ISBN_10.findall(_ISBN_13.sub("-", text))
    return _ISBN_13.findall(bare) + labelled + [each for each in printed if isbn.is_valid(each)]


def _at_least_one(candidates: list[str]) -> tuple[Isbn, ...]:
    valid = _valid(candidates)
    if not valid:
        raise BadInput(Mistake.CHECK_DIGIT)
    return tuple(valid)
