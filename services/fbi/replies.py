"""What FBI's replies mean. Data that comes with errors is kept."""

from dataclasses import replace

from model.catalogue import Medium
from model.works import Hits, Work
from services.fbi import records
from services.fbi.errors import SERVICE, message_in, with_detail
from services.fbi.fields import field
from services.upstream import Fault, MalformedReply, Unavailable


def hits(reply: object, medium: Medium | None, *, quota_free: bool = False) -> Hits:
    """The works of a search that have a lendable edition of the sort that was asked for."""
    return lendable(search_page(reply), medium, quota_free=quota_free)


def lendable(page: Hits, medium: Medium | None, *, quota_free: bool) -> Hits:
    """The page with only the editions of that sort, and only the works that have any."""
    works = []
    for each in page.works:
        # FBI's filters pick works, which still list their other editions.
        editions = [edition for edition in each.editions if medium in (None, edition.medium)]
        if quota_free:
            editions = [edition for edition in editions if edition.is_quota_free]
        if editions:
            works.append(replace(each, editions=tuple(editions)))
    return replace(page, works=tuple(works))


def search_page(reply: object) -> Hits:
    """All the works of a search, lendable or not."""
    return _page(reply, "search")


def cql_page(reply: object) -> Hits:
    """All the works of a CQL search. FBI reports bad CQL as no hits, with a message beside them."""
    if message := field(reply, "data.complexSearch.errorMessage", str):
        raise with_detail(Fault(SERVICE, "CQL error"), message)
    return _page(reply, "complexSearch")


def work_data(reply: object) -> dict[str, object] | None:
    """The fields of the one work that was asked for, or None if FBI does not know it."""
    data = field(reply, "data", dict)
    if found := field(data, "work", dict):
        return found
    if data != {"work": None} or _has_errors(reply):
        raise _failure(reply)
    return None


def work(reply: object) -> Work | None:
    """The one work that was asked for, or None if FBI does not know it."""
    data = work_data(reply)
    if data is None:
        return None
    found = records.work(data)
    if found is None:
        raise _failure(reply)
    return found


def works(reply: object) -> list[Work | None]:
    """The works in the order that they were asked for, with None in the gaps."""
    found = [records.work(each) for each in _list(reply, "data", "works")]
    if _has_errors(reply) and not any(found):
        raise _failure(reply)
    return found


def recommended(reply: object) -> list[Work]:
    """The recommended works, best first."""
    results = _list(reply, "data.recommend", "result")
    return list(filter(None, (records.work(field(each, "work", dict)) for each in results)))


def spellings(reply: object) -> list[str]:
    """The suggested spellings, likeliest first."""
    suggestions = _list(reply, "data.search", "didYouMean")
    # JSON writes a score of 1.0 as a whole number.
    suggestions.sort(key=lambda each: -(field(each, "score", float) or field(each, "score", int)))
    return list(filter(None, (field(each, "query", str).strip() for each in suggestions)))


def _page(reply: object, root: str) -> Hits:
    listed = _list(reply, f"data.{root}", "works")
    total = field(reply, f"data.{root}", dict).get("hitcount")
    if not isinstance(total, int):
        raise _failure(reply)
    return Hits(total, tuple(filter(None, map(records.work, listed))), _has_errors(reply))


def _list(reply: object, path: str, name: str) -> list[object]:
    found = field(reply, path, dict).get(name)
    if not isinstance(found, list):
        raise _failure(reply)
    return found


def _has_errors(reply: object) -> bool:
    return bool(field(reply, "errors", list))


def _failure(reply: object) -> Unavailable:
    if _has_errors(reply):
        return with_detail(Fault(SERVICE, "GraphQL error"), message_in(reply))
    return MalformedReply(SERVICE, "no results")
