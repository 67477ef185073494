"""Judges whether a work in the catalogue is the book that a title and an author name."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

from model.works import Work
from services.discovery.importing.wanted import TitleAndAuthor

_ALIKE = 0.8
_LONGEST_COMPARED = 200
_SPELLING = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa"})
_AFTER_A_NAME = {"jr", "sr", "ii", "iii", "iv", "phd", "md"}


@dataclass(frozen=True)
class Match:
    """The work that a wanted book seems to be."""

    work: Work
    is_doubtful: bool = False


def search_words(reading: TitleAndAuthor) -> TitleAndAuthor:
    """The main title and the surname. Subtitles and initials are spelled in too many ways to search for."""
    names = [name for name in reading.author.split() if "".join(_words(name)) not in _AFTER_A_NAME]
    return TitleAndAuthor(_main_title(reading.title), names[-1].strip(".,") if names else "")


def best(reading: TitleAndAuthor, works: Sequence[Work]) -> Match | None:
    """It is sure only when the whole title agrees, and the author does too or there is no other."""
    namesakes = [work for work in works if _words(work.title) == _words(reading.title)]
    if reading.author:
        sure = [work for work in namesakes if _is_by(work, reading.author)]
    else:
        sure = namesakes if len({work.authors[:1] for work in namesakes}) == 1 else []
    alike = [work for work in works if _is_alike(work.title, reading.title)]
    candidates = sure or namesakes or alike
    if not candidates:
        return None
    lendable = [work for work in candidates if work.editions]
    return Match((lendable or candidates)[0], is_doubtful=not sure)


def contradicts(reading: TitleAndAuthor, work: Work) -> bool:
    """Whether an ISBN has led to another book. A translation has another title, but the same author."""
    is_by_another = bool(reading.author and work.authors) and not _is_by(work, reading.author)
    return is_by_another and not _is_alike(work.title, reading.title)


def _is_by(work: Work, author: str) -> bool:
    wanted = _name(author)
    return any(_is_same_person(wanted, _name(each)) for each in work.authors)


def _is_same_person(wanted: list[str], known: list[str]) -> bool:
    if not (wanted and known) or wanted[-1] != known[-1]:
        return False
    if len(wanted) == 1 or len(known) == 1:
        return True
    short, long = sorted((wanted[0], known[0]), key=len)
    return short == long or (len(short) <= 2 and short[0] == long[0])


def _name(author: str) -> list[str]:
    """Without what a catalogue adds in brackets, as "(f. 1957)"."""
    return [word for word in _words(author.partition("(")[0]) if word not in _AFTER_A_NAME]


def _is_alike(one: str, other: str) -> bool:
    shorter, longer = sorted((_words(_main_title(one)), _words(_main_title(other))), key=len)
    if shorter and set(shorter) <= set(longer):
        return True
    return SequenceMatcher(None, " ".join(shorter), " ".join(longer)).ratio() >= _ALIKE


def _main_title(title: str) -> str:
    return re.split(r" ?: | \(", title, maxsplit=1)[0] or title


def _words(text: str) -> list[str]:
    spelled = unicodedata.normalize("NFC", text[:_LONGEST_COMPARED]).casefold().translate(_SPELLING)
    letters = (each for each in unicodedata.normalize("NFKD", spelled) if not unicodedata.combining(each))
    return re.findall(r"\w+", "".join(letters))
