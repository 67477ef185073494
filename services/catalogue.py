"""The national catalogue's works, found by ISBN and kept for a while. It is the same for every patron."""

import asyncio
from collections.abc import Iterable, Sequence

from async_lru import alru_cache
from cachetools import TTLCache

from model.works import Work
from services.fbi import Fbi
from services.upstream import optional

_WAIT_SECONDS = 2.0


class Catalogue:
    """Looks works up, and keeps them for everyone. Where FBI is not set up, it knows no works."""

    def __init__(self, fbi: Fbi | None) -> None:
        self._fbi = fbi
        self._works: TTLCache[str, Work | None] = TTLCache(maxsize=4000, ttl=6 * 3600)
        # A page and its lender ask for the same ISBN in the same moment, and so share one call.
        self._look_up = alru_cache(maxsize=256, ttl=1)(fbi.works_with_isbns) if fbi else None

    async def works_with(self, isbns: Sequence[str]) -> dict[str, Work]:
        """The work that each ISBN belongs to, in print or not. An unknown ISBN is left out."""
        known = {isbn: self._works.get(isbn) for isbn in isbns if isbn in self._works}
        unknown = [isbn for isbn in isbns if isbn not in known]
        if unknown and self._look_up:
            found = await self._look_up(tuple(unknown))
            fetched = {isbn: found.get(isbn) for isbn in unknown}
            self.remember(found.values())
            self._works.update(fetched)
            known |= fetched
        return {isbn: work for isbn, work in known.items() if work}

    async def quick_works_with(self, isbns: Sequence[str]) -> dict[str, Work]:
        """The same, or nothing if it does not come quickly: no loan waits for the catalogue."""
        try:
            async with asyncio.timeout(_WAIT_SECONDS):
                return await optional(self.works_with(isbns)) or {}
        except TimeoutError:
            return {}

    async def work(
        self, *, work_id: str | None = None, pid: str | None = None, faust: str | None = None
    ) -> Work | None:
        """The work that has this one id."""
        key = f"id {work_id or pid or faust}"
        work = self._works.get(key)
        if work is None and self._fbi:
            work = self._works[key] = await self._fbi.work(work_id=work_id, pid=pid, faust=faust)
            self.remember([work] if work else [])
        return work

    async def fresh_works(self, work_ids: Sequence[str]) -> dict[str, Work]:
        """The works as they are just now, in place of what was kept of them. An unknown id is left out."""
        found = await self._fbi.works(work_ids) if self._fbi else {}
        for work_id, work in found.items():
            if work.editions:
                self._works.update(dict.fromkeys([f"id {work_id}", *work.isbns], work))
        return found

    def remember(self, works: Iterable[Work]) -> None:
        """Keep works that were found in another way, with all their editions."""
        self._works.update({edition.isbn: work for work in works for edition in work.editions})
