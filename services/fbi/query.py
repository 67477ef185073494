"""The requests that we send to FBI."""

import json
import re
from collections.abc import Iterable

from model.catalogue import Medium
from services.fbi.isbns import both_forms
from services.fbi.records import DIGITAL_TYPES

MEMBERS_PER_PAGE = 50
# JSON spends up to 12 bytes on a character, and FBI takes 10,000 bytes.
_LONGEST_TEXT = 300
_NEWEST_FIRST = [{"index": "sort.latestpublicationdate", "order": "DESC"}]

_BOOK = """
fragment Book on Work {
  workId
  titles { full main }
  creators { display }
  series { title numberInSeries }
  manifestations {
    all {
      pid
      source
      identifiers { type value }
      materialTypes { materialTypeGeneral { code } materialTypeSpecific { display } }
      accessTypes { code }
      access { __typename ... on Ereol { canAlwaysBeLoaned } }
      edition { publicationYear { display } }
      languages { main { isoCode } }
      contributors { display roles { function { singular } } }
      cover { detail }
    }
  }
}
"""
_SEARCH = """
query Search(
  $q: SearchQueryInput!, $filters: SearchFiltersInput, $offset: Int!, $limit: PaginationLimitScalar!
) {
  search(q: $q, filters: $filters) { hitcount works(offset: $offset, limit: $limit) { ...Book } }
}
"""
_BY_CQL = """
query ByCql($cql: String!, $offset: Int!, $limit: PaginationLimitScalar!, $sort: [SortInput!]) {
  complexSearch(cql: $cql) {
    hitcount errorMessage works(offset: $offset, limit: $limit, sort: $sort) { ...Book }
  }
}
"""
_BY_ID = """
query ById($id: String, $pid: String, $faust: String) { work(id: $id, pid: $pid, faust: $faust) { ...Book } }
"""
_BY_IDS = "query ByIds($ids: [String!]!) { works(id: $ids) { ...Book } }"
_SIMILAR = """
query Similar($id: String!, $limit: Int!) {
  recommend(id: $id, limit: $limit) { result { work { ...Book } } }
}
"""
_IN_SERIES = """
query InSeries($id: String!, $offset: Int!, $limit: Int!) {
  work(id: $id) {
    workId
    mainLanguages { isoCode display }
    series {
      seriesId title hitcount numberInSeries readThisWhenever isPopular mainLanguages
      members(offset: $offset, limit: $limit) { numberInSeries readThisWhenever work { workId } }
    }
  }
}
"""
_SPELLING = "query Spelling($q: SearchQueryInput!) { search(q: $q) { didYouMean(limit: 3) { query score } } }"


def request(text: str, medium: Medium | None, offset: int, limit: int, *, quota_free: bool = False) -> bytes:
    """A search for digital books."""
    types = [name for name, (each, _) in DIGITAL_TYPES.items() if medium in (None, each)]
    filters = {"materialTypesSpecific": types}
    if quota_free:
        filters["canAlwaysBeLoaned"] = ["true"]
    return _body(
        _SEARCH + _BOOK, q={"all": text[:_LONGEST_TEXT]}, filters=filters, offset=offset, limit=limit
    )


def quota_free(medium: Medium | None, offset: int, limit: int) -> bytes:
    """The titles outside the quota, by the date of their latest edition."""
    types = [name for name, (each, _) in DIGITAL_TYPES.items() if medium in (None, each)]
    formats = _any_of(f'phrase.specificmaterialtype="{each}"' for each in types)
    cql = f'term.canAlwaysBeLoaned="true" AND {formats}'
    return _body(_BY_CQL + _BOOK, cql=cql, offset=offset, limit=limit, sort=_NEWEST_FIRST)


def by_title(title: str, author: str, limit: int) -> bytes:
    """A search in every format."""
    words = {"title": title[:_LONGEST_TEXT]}
    if author:
        words["creator"] = author[:_LONGEST_TEXT]
    return _body(_SEARCH + _BOOK, q=words, offset=0, limit=limit)


def by_isbns(isbn13s: Iterable[str], offset: int, limit: int) -> bytes:
    """Both forms are asked for, because an old record can have only the ISBN-10."""
    cql = _any_of(f"term.isbn={form}" for number in isbn13s for form in both_forms(number))
    return _body(_BY_CQL + _BOOK, cql=cql, offset=offset, limit=limit)


def by_creator(name: str, limit: int, *, only_digital: bool) -> bytes:
    """A creator's works, by the date of their latest edition."""
    cql = f'phrase.creator="{cql_text(name)}"'
    if only_digital:
        cql += " AND " + _any_of(f'phrase.specificmaterialtype="{each}"' for each in DIGITAL_TYPES)
    return _body(_BY_CQL + _BOOK, cql=cql, offset=0, limit=limit, sort=_NEWEST_FIRST)


def by_id(kind: str, value: str) -> bytes:
    """One work, by its "id", a "pid" or a "faust"."""
    return _body(_BY_ID + _BOOK, **{kind: value})


def by_ids(work_ids: list[str]) -> bytes:
    """Several works."""
    return _body(_BY_IDS + _BOOK, ids=work_ids)


def similar(work_id: str, limit: int) -> bytes:
    """Recommendations from one work."""
    return _body(_SIMILAR + _BOOK, id=work_id, limit=limit)


def in_series(work_id: str, offset: int) -> bytes:
    """A page of the members of each series that a work is in."""
    return _body(_IN_SERIES, id=work_id, offset=offset, limit=MEMBERS_PER_PAGE)


def spelling(text: str) -> bytes:
    """FBI puts the text in a URL as it is, where & and # would cut it short."""
    return _body(_SPELLING, q={"all": re.sub(r"[&#]", " ", text[:_LONGEST_TEXT])})


def cql_text(text: str) -> str:
    """The text without the characters that mean something inside CQL's quotes."""
    return " ".join(re.sub(r'["\\*?]', "", text[:_LONGEST_TEXT]).split())


def _any_of(clauses: Iterable[str]) -> str:
    return "(" + " OR ".join(clauses) + ")"


def _body(document: str, **variables: object) -> bytes:
    return json.dumps({"query": " ".join(document.split()), "variables": variables}).encode()
