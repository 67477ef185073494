"""Calls FBI."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import TypeVar

import aiohttp

from model.catalogue import Medium
from model.works import Hits, NextInSeries, Work
from services.clock import Clock, system_clock
from services.fbi import query, replies, series
from services.fbi.errors import SERVICE, AccessDenied, json_or_error
from services.fbi.isbns import as_isbn13
from services.fbi.series import Member, NoVolume, Series
from services.fbi.tokens import Token, Tokens
from services.upstream import DEFAULT_LIMITS, Limits, Upstream

T = TypeVar("T")

# FBI prices each work that a query can return, ours at about 93, and treats a query of 2,500 as slow.
_WORKS_PER_CALL = 20
_ISBNS_PER_CALL = 16
_MOST_WORKS_PER_BATCH = 100
_MOST_SERIES_MEMBERS = 500
_ID = re.compile(r"[!-~]{1,100}")


class Fbi:
    """The library's catalogue. Only `search` and `quota_free` leave out works with nothing to lend."""

    def __init__(
        self,
        session: aiohttp.ClientSession,
        url: str,
        *,
        token_url: str,
        client_id: str,
        client_secret: str,
        agency_id: str,
        limits: Limits = DEFAULT_LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self.upstream = Upstream(SERVICE, session, limits, clock)
        self._url = url
        self._tokens = Tokens(self.upstream, token_url, client_id, client_secret, agency_id, clock)

    async def search(
        self,
        text: str,
        medium: Medium | None = None,
        *,
        offset: int = 0,
        limit: int = 10,
        quota_free: bool = False,
    ) -> Hits:
        """Works that match a title or an author, with their e-books and audiobooks."""
        body = query.request(text, medium, offset, limit, quota_free=quota_free)
        return await self._ask("search", body, partial(replies.hits, medium=medium, quota_free=quota_free))

    async def quota_free(self, medium: Medium | None = None, *, offset: int = 0, limit: int = 10) -> Hits:
        """Works with an edition that does not count against a quota, newest first."""
        page = await self._ask("cql", query.quota_free(medium, offset, limit), replies.cql_page)
        return replies.lendable(page, medium, quota_free=True)

    async def spellings(self, text: str) -> tuple[str, ...]:
        """Other spellings of a search, likeliest first. They need not have digital hits."""
        suggested = await self._ask("spelling", query.spelling(text), replies.spellings)
        return tuple(dict.fromkeys(each for each in suggested if each.casefold() != text.strip().casefold()))

    async def work(
        self, *, work_id: str | None = None, pid: str | None = None, faust: str | None = None
    ) -> Work | None:
        """The work that has this id, or None."""
        ids = {"id": work_id, "pid": pid, "faust": faust}
        given = [(kind, value) for kind, value in ids.items() if value is not None]
        if len(given) != 1:
            raise ValueError("Give exactly one of work_id, pid and faust.")
        kind, value = given[0]
        if not _ID.fullmatch(value):
            return None
        return await self._ask("work", query.by_id(kind, value), replies.work)

    async def works(self, work_ids: Iterable[str]) -> dict[str, Work]:
        """The works by the ids that were given, in their order. An unknown id is left out."""
        wanted = [each for each in dict.fromkeys(work_ids) if _ID.fullmatch(each)]
        found: dict[str, Work] = {}
        for batch in _batches(wanted, _WORKS_PER_CALL):
            works = await self._ask("works", query.by_ids(batch), replies.works)
            found |= {work_id: work for work_id, work in zip(batch, works, strict=False) if work}
        return found

    async def works_with_isbns(self, isbns: Iterable[str]) -> dict[str, Work]:
        """The work of each ISBN, print or digital, by the ISBN as given. An unknown one is left out."""
        wanted = {given: number for given in isbns if (number := as_isbn13(given))}
        found: dict[str, Work] = {}
        for batch in _batches(list(dict.fromkeys(wanted.values())), _ISBNS_PER_CALL):
            works = await self._works_with_any_of(batch)
            found |= {number: work for number in batch if (work := _best_with(number, works))}
        return {given: found[number] for given, number in wanted.items() if number in found}

    async def by_title(self, title: str, author: str = "", limit: int = 5) -> tuple[Work, ...]:
        """Works in any format that may be this one, best match first."""
        if not title.strip():
            return ()
        body = query.by_title(title.strip(), author.strip(), _within_cost(limit))
        page = await self._ask("search", body, replies.search_page)
        return page.works

    async def by_creator(self, name: str, limit: int = 10) -> tuple[Work, ...]:
        """A creator's works, by their newest lendable edition. Those without one fill what room is left."""
        if not query.cql_text(name):
            return ()
        limit = _within_cost(limit)
        found: dict[str, Work] = {}
        for only_digital in (True, False):
            body = query.by_creator(name, _WORKS_PER_CALL, only_digital=only_digital)
            page = await self._ask("cql", body, replies.cql_page)
            found |= {work.work_id: work for work in page.works}
            if len(found) >= limit:
                break
        return tuple(sorted(found.values(), key=_newest_lendable_first)[:limit])

    async def similar(self, work_id: str, limit: int = 10) -> tuple[Work, ...]:
        """Works that FBI recommends to a reader of this one, with the lendable ones first."""
        if not _ID.fullmatch(work_id):
            return ()
        # FBI cannot filter these by format, so we ask for more than we need.
        works = await self._ask("recommend", query.similar(work_id, _WORKS_PER_CALL), replies.recommended)
        others = {work.work_id: work for work in works if work.work_id != work_id}
        return tuple(sorted(others.values(), key=lambda work: not work.editions)[: _within_cost(limit)])

    async def next_in_series(self, work_id: str) -> NextInSeries | None:
        """The volume after this work. None means that it is in no series, or is the last."""
        if not _ID.fullmatch(work_id):
            return None
        for each in series.worth_following(await self._series_page(work_id, 0)):
            volume = await self._volume_after(work_id, each)
            if isinstance(volume, Member):
                works = await self.works([volume.work_id])
                return NextInSeries(each.title, volume.number, works.get(volume.work_id), each.is_any_order)
            if volume is NoVolume.UNKNOWN:
                return NextInSeries(each.title, is_any_order=each.is_any_order)
        return None

    async def _volume_after(self, work_id: str, known: Series) -> Member | NoVolume:
        volume = series.volume_after(work_id, known)
        # A short page is not the end: FBI cuts the page first, and then drops the works that do not load.
        step = query.MEMBERS_PER_PAGE
        for offset in range(step, min(known.size, _MOST_SERIES_MEMBERS), step):
            if isinstance(volume, Member):
                break
            known = series.extended(known, await self._series_page(work_id, offset))
            volume = series.volume_after(work_id, known)
        return volume

    async def _series_page(self, work_id: str, offset: int) -> list[Series]:
        return await self._ask("series", query.in_series(work_id, offset), series.page)

    async def _works_with_any_of(self, isbn13s: list[str]) -> list[Work]:
        """One ISBN can belong to several works, so there can be more than a page of them."""
        works: list[Work] = []
        for offset in range(0, _MOST_WORKS_PER_BATCH, _WORKS_PER_CALL):
            page = await self._ask("cql", query.by_isbns(isbn13s, offset, _WORKS_PER_CALL), replies.cql_page)
            works += page.works
            if offset + _WORKS_PER_CALL >= page.total:
                break
        return works

    async def _ask(self, operation: str, body: bytes, read: Callable[[object], T]) -> T:
        async def send(token: Token) -> T:
            headers = {"Authorization": f"Bearer {token.value}", "Content-Type": "application/json"}
            return await self.upstream.call(
                operation, self._url, body, headers, lambda *reply: read(json_or_error(*reply))
            )

        token = await self._tokens.valid()
        try:
            return await send(token)
        except AccessDenied:  # A token can be revoked before its time.
            token = await self._tokens.valid(refused=token)
        try:
            return await send(token)
        except AccessDenied:  # One grant can give tokens that FBI has no library for.
            other = await self._tokens.by_other_grant(token)
            if other is None:
                raise
        return await send(other)


def _batches(items: list[str], size: int) -> list[list[str]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _within_cost(limit: int) -> int:
    if limit < 1:
        raise ValueError("The limit must be at least 1.")
    return min(limit, _WORKS_PER_CALL)


def _best_with(isbn13: str, works: list[Work]) -> Work | None:
    """Of the works with this ISBN, the one that lends that very edition, or else one that lends any."""

    def fit(work: Work) -> tuple[bool, bool]:
        return any(edition.isbn == isbn13 for edition in work.editions), bool(work.editions)

    return max((work for work in works if isbn13 in work.isbns), key=fit, default=None)


def _newest_lendable_first(work: Work) -> tuple[bool, int]:
    return not work.editions, -max((edition.year or 0 for edition in work.editions), default=0)
