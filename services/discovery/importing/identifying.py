"""Finds the catalogue's work for each wanted book: by ISBN or link, and then by title and author."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import partial

from model.imports import Finding
from model.works import Work
from services.discovery.book_names import CatalogueId
from services.discovery.importing import titles
from services.discovery.importing.calls import NoAnswer, PacedCalls
from services.discovery.importing.titles import Match
from services.discovery.importing.wanted import Wanted
from services.fbi import Fbi

MOST_ISBNS_OF_A_BOOK = 3
_HITS = 10


class WorkFinder:
    """Finds the works of one import, past the shared cache, which a long list would empty."""

    def __init__(self, fbi: Fbi, calls: PacedCalls) -> None:
        self._fbi = fbi
        self._calls = calls

    async def identify(self, batch: Sequence[Wanted]) -> list[Match | Finding]:
        """For each book its work, or else why there is none."""
        isbns = [isbn for wanted in batch for isbn in wanted.isbns[:MOST_ISBNS_OF_A_BOOK]]
        works: Mapping[str, Work] | None = None
        if isbns:
            with suppress(NoAnswer):
                works = await self._calls.make(partial(self._fbi.works_with_isbns, isbns))
        return [await self._identify(wanted, works) for wanted in batch]

    async def _identify(self, wanted: Wanted, works: Mapping[str, Work] | None) -> Match | Finding:
        named = None
        try:
            named = await self._by_name(wanted, works or {})
            if named and named.work.editions and not named.is_doubtful:
                return named
            titled = await self._by_title(wanted)
        except NoAnswer:
            return named or Finding.NOT_LOOKED_UP
        # The catalogue can have the printed book and the e-book as two works.
        matches = [match for match in (named, titled) if match]
        if matches:
            return min(matches, key=lambda match: (not match.work.editions, match.is_doubtful))
        return Finding.NOT_LOOKED_UP if wanted.isbns and works is None else Finding.NOT_FOUND

    async def _by_name(self, wanted: Wanted, works: Mapping[str, Work]) -> Match | None:
        found = [works[isbn] for isbn in wanted.isbns if isbn in works]
        for name in wanted.names:
            if isinstance(name, CatalogueId) and (work := await self._calls.make(partial(self._work, name))):
                found.append(work)
        if not found:
            return None
        work = max(found, key=lambda each: bool(each.editions))
        return Match(work, any(titles.contradicts(reading, work) for reading in wanted.readings))

    async def _work(self, name: CatalogueId) -> Work | None:
        if name.is_work_id:
            return await self._fbi.work(work_id=name.value)
        if name.is_faust:
            return await self._fbi.work(faust=name.value)
        return await self._fbi.work(pid=name.value)

    async def _by_title(self, wanted: Wanted) -> Match | None:
        doubtful = None
        for reading in wanted.readings:
            title, author = titles.search_words(reading)
            works = await self._calls.make(partial(self._fbi.by_title, title, author, _HITS))
            match = titles.best(reading, works)
            if match and not match.is_doubtful:
                return match
            doubtful = doubtful or match
        return doubtful
