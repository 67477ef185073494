"""Tells which code page a file is in, by how natural its letters look in each.

General detectors weigh a whole text, and an export is English but for a few letters.
"""

import re
from collections import Counter
from itertools import islice
from typing import NamedTuple

from services.discovery.reading_lists.errors import Cause, UnreadableList
from services.discovery.reading_lists.file_kinds import kind_of_text


class _Alphabet(NamedTuple):
    code_page: str
    common: str
    rare: str = ""


_DANISH = "æøåé"
_ONE_LETTER_WORDS = "øåà"
_WESTERN = "äöüßáàâãçèêëíìîïñóòôõúùûýðþœšž"

# Of two that fit equally well, the earlier wins.
_ALPHABETS = (
    _Alphabet("cp1252", _DANISH + "äöüáíó", _WESTERN),
    _Alphabet("mac-roman", _DANISH + "äöü", _WESTERN),
    _Alphabet("cp850", _DANISH + "äöü", _WESTERN),
    _Alphabet("cp865", _DANISH + "äöü", _WESTERN),
    _Alphabet("iso8859-15", _DANISH + "äöüáíó", _WESTERN),
    _Alphabet("cp1250", "łóż", "ąćęńśźéäöü"),
    _Alphabet("cp1250", "áéíě", "řčďňšťúůýžóäöü"),
    _Alphabet("iso8859-2", "łóż", "ąćęńśźéäöü"),
    _Alphabet("cp1257", _DANISH + "äöü", "õšž"),
    _Alphabet("cp1251", "оеаинтсрвл", "бгдёжзйкмпуфхцчшщъыьэюяіїє"),
    _Alphabet("cp1253", "αοιετνςάέίόή", "βγδζηθκλμξπρσυφχψωύώ"),
)
_COMMON, _RARE, _POSSIBLE, _UNNATURAL = 3, 2, 1, -3
_MOST_SAMPLES = 5_000
_FEW_STRAY_BYTES = 5


def likeliest_code_page(content: bytes) -> str:
    """The code page in which the bytes read best. Refuses a file that reads badly in all of them."""
    # Rows that are still UTF-8 say nothing of the code page of the others.
    evidence = re.sub(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]", b"", content)
    found = re.finditer(rb"(?=(.[\x80-\xff].))", b" " + evidence + b" ", re.DOTALL)
    samples = Counter(match[1] for match in islice(found, _MOST_SAMPLES))
    scores = {alphabet: _score(samples, alphabet) for alphabet in _ALPHABETS}
    best = max(scores, key=lambda alphabet: scores[alphabet])
    if scores[best] >= samples.total() * _POSSIBLE:
        return best.code_page
    if samples.total() <= _FEW_STRAY_BYTES:
        return "cp1252"
    raise UnreadableList(kind_of_text(content.decode("latin-1")) or Cause.UNKNOWN_ENCODING)


def _score(samples: Counter[bytes], alphabet: _Alphabet) -> int:
    total = 0
    for sample, count in samples.items():
        before, character, after = list(sample.decode(alphabet.code_page, "replace"))
        if character.isalpha() and character not in "ªº":
            total += count * _letter_score(before, character, after, alphabet)
        else:
            total += count * _sign_score(before, character, after)
    return total


def _letter_score(before: str, letter: str, after: str, alphabet: _Alphabet) -> int:
    if (before.islower() and letter.isupper()) or (letter.islower() and after.isupper()):
        return _UNNATURAL
    neighbours = [neighbour for neighbour in (before, after) if neighbour.isalpha()]
    plain_neighbours = [neighbour for neighbour in neighbours if neighbour.isascii()]
    is_latin = letter < "\u0370"
    if is_latin and len(neighbours) == 2 and not plain_neighbours:
        return _UNNATURAL
    if not is_latin and (plain_neighbours or (before.isalpha() and letter.isupper())):
        return _UNNATURAL
    if not neighbours:
        return _RARE if letter.lower() in _ONE_LETTER_WORDS else _POSSIBLE
    if letter.lower() in alphabet.common:
        return _COMMON
    if letter.lower() in alphabet.rare:
        return _RARE
    return 0


def _sign_score(before: str, sign: str, after: str) -> int:
    if sign in "’\u00b4":
        return _COMMON if before.isalnum() else _POSSIBLE
    if sign in "–—“”…\u00a0":
        return _POSSIBLE if before.isalpha() and after.isalpha() else _COMMON
    if sign in "\u2018„«»":
        return _POSSIBLE if before.isalpha() and after.isalpha() else _RARE
    if sign in "®™":
        return _UNNATURAL if after.isalpha() else _RARE
    if sign in "¿¡":
        return _RARE if after.isupper() and not before.isalpha() else _UNNATURAL
    if sign in "€£©°§½×•·ªº²":
        return 0 if before.isalpha() or after.isalpha() else _RARE
    return _UNNATURAL
