"""The search query, and what its reply means."""

import json
import re
from dataclasses import dataclass
from typing import TypeVar

from model.catalogue import Medium
from services.upstream import Fault, MalformedReply

T = TypeVar("T")

SERVICE = "FBI"
SEARCH = """
query Search(
  $q: SearchQueryInput!, $filters: SearchFiltersInput, $offset: Int!, $limit: PaginationLimitScalar!
) {
  search(q: $q, filters: $filters) {
    hitcount
    works(offset: $offset, limit: $limit) {
      titles { full main }
      creators { display }
      manifestations {
        all {
          identifiers { type value }
          materialTypes { materialTypeGeneral { code } materialTypeSpecific { display } }
          accessTypes { code }
          cover { detail }
        }
      }
    }
  }
}
"""
_FILTERS = {Medium.EBOOK: "e-bog", Medium.AUDIOBOOK: "lydbog (online)"}
_MEDIA = {
    "EBOOKS": Medium.EBOOK,
    "AUDIO_BOOKS": Medium.AUDIOBOOK,
    "PODCASTS": Medium.AUDIOBOOK,
    **{display: medium for medium, display in _FILTERS.items()},
}


@dataclass(frozen=True)
class Edition:
    isbn: str
    medium: Medium
    is_publizon: bool
    cover_url: str | None


@dataclass(frozen=True)
class Work:
    title: str
    authors: tuple[str, ...]
    editions: tuple[Edition, ...]


@dataclass(frozen=True)
class Hits:
    total: int
    works: tuple[Work, ...]
    is_partial: bool


def request(text: str, medium: Medium | None, offset: int, limit: int) -> bytes:
    filters = {"materialTypesSpecific": [name for each, name in _FILTERS.items() if medium in (None, each)]}
    variables = {"q": {"all": text}, "filters": filters, "offset": offset, "limit": limit}
    return json.dumps({"query": SEARCH, "variables": variables}).encode()


def hits(reply: object, medium: Medium | None) -> Hits:
    """The works that have a digital edition. Data that comes with errors is kept, and marked."""
    search = _get(_get(reply, "data", dict), "search", dict)
    has_errors = bool(_get(reply, "errors", list))
    if not isinstance(search.get("hitcount"), int) or not isinstance(search.get("works"), list):
        if has_errors:
            raise Fault(SERVICE, "GraphQL error", detail=complaint(reply))
        raise MalformedReply(SERVICE, "no results", detail=complaint(reply))
    works = (_work(work, medium) for work in search["works"])
    return Hits(search["hitcount"], tuple(work for work in works if work.title and work.editions), has_errors)


def complaint(reply: object) -> str:
    """What FBI or DBC's login says is wrong. It can quote the search."""
    said = [_get(reply, name, str) for name in ("message", "error", "error_description")]
    said += [_get(error, "message", str) for error in _get(reply, "errors", list)]
    return "; ".join(filter(None, said))


def _work(work: object, medium: Medium | None) -> Work:
    titles = _get(work, "titles", dict)
    names = _get(titles, "full", list) + _get(titles, "main", list)
    manifestations = _get(_get(work, "manifestations", dict), "all", list)
    return Work(
        title=next((name for name in names if isinstance(name, str)), ""),
        authors=tuple(filter(None, (_get(each, "display", str) for each in _get(work, "creators", list)))),
        # FBI's filter picks works, which still list their printed and other editions.
        editions=tuple(
            each for item in manifestations for each in _editions(item) if medium in (None, each.medium)
        ),
    )


def _editions(manifestation: object) -> list[Edition]:
    names = [
        _get(_get(kind, group, dict), field, str)
        for kind in _get(manifestation, "materialTypes", list)
        for group, field in (("materialTypeGeneral", "code"), ("materialTypeSpecific", "display"))
    ]
    medium = next((_MEDIA[name] for name in names if name in _MEDIA), None)
    publizon = _identifiers(manifestation, "PUBLIZON")
    access = {_get(each, "code", str) for each in _get(manifestation, "accessTypes", list)}
    if medium is None or (access == {"PHYSICAL"} and not publizon):
        return []
    cover = _get(_get(manifestation, "cover", dict), "detail", str) or None
    # An edition's first ISBN can belong to a file that the library has deselected.
    isbns = publizon or _identifiers(manifestation, "ISBN")
    return [Edition(isbn, medium, bool(publizon), cover) for isbn in isbns]


def _identifiers(manifestation: object, kind: str) -> list[str]:
    identifiers = _get(manifestation, "identifiers", list)
    values = (
        _get(each, "value", str).replace("-", "") for each in identifiers if _get(each, "type", str) == kind
    )
    return [value for value in values if re.fullmatch(r"[0-9]{13}", value)]


def _get(parent: object, name: str, kind: type[T]) -> T:
    """A field of that type, or an empty one: partial data has nulls at any depth."""
    value = parent.get(name) if isinstance(parent, dict) else None
    return value if isinstance(value, kind) else kind()
