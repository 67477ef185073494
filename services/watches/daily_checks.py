"""Asks once a day whether a title has come, however many wait for it."""

import asyncio
from collections.abc import Sequence

from model.books import Availability, Book, LoanStatus
from model.patrons import Card
from model.refusals import ABOUT_THE_ISBN, Reason
from model.watches import Watch
from model.works import Work
from services.catalogue import Catalogue
from services.clock import Clock
from services.discovery import editions
from services.lenders import Lenders
from services.watches import dates
from services.watches.obstacles import Obstacles
from storage import title_checks
from storage.database import Database

_SAME_FOR_EVERYONE = (*ABOUT_THE_ISBN, Reason.NOT_LICENSED, Reason.UNAVAILABLE)


class DailyChecks:
    """Shares each day's answers about a title. Only the lender's yes is found again for each patron."""

    def __init__(
        self, db: Database, lenders: Lenders, catalogue: Catalogue, obstacles: Obstacles, clock: Clock
    ) -> None:
        self._db = db
        self._lender = lenders.current
        self._catalogue = catalogue
        self._obstacles = obstacles
        self._clock = clock
        # Cards are visited side by side, and would otherwise all be the first to ask.
        self._asking_catalogue = asyncio.Lock()
        self._asking_lender = asyncio.Lock()
        self._listed: dict[str, Work] = {}  # The works that had an edition today, by id.
        self._listed_until = clock()

    async def editions_of(self, watches: Sequence[Watch]) -> dict[str, list[Book]]:
        """The digital editions that the catalogue now lists, best first, by the name of the watch."""
        if not watches:
            return {}
        names = [watch.name for watch in watches]
        async with self._asking_catalogue:
            if self._clock() >= self._listed_until:
                self._listed, self._listed_until = {}, dates.turn_of_day(self._clock())
            unchecked = await self._unchecked([name for name in names if name not in self._listed])
            found = await self._catalogue.fresh_works(unchecked)
            self._listed |= {name: work for name, work in found.items() if work.editions}
            await self._record([name for name in unchecked if name not in self._listed])
            listed = {name: self._listed[name] for name in names if name in self._listed}
        return {
            name: editions.as_books(work, editions.by_preference(work)[: editions.MOST_ASKED], {})
            for name, work in listed.items()
        }

    async def on_offer(self, card: Card, isbns: Sequence[str]) -> set[str]:
        """Those of the editions that the lender does not turn down for everyone."""
        if not isbns:
            return set()
        # Where no card is needed, none is given, so that one patron's quota cannot answer for the others.
        asker = card if self._lender.abilities.needs_live_login else None
        # A lender that goes by the login answers with the licences of that patron's municipality.
        scope = f"{self._lender.name} {asker.municipality if asker else ''}"
        names = {isbn: f"{scope} {isbn}" for isbn in isbns}
        async with self._asking_lender:
            unchecked_names = await self._unchecked(list(names.values()))
            unchecked = [isbn for isbn, name in names.items() if name in unchecked_names]
            live = await self._lender.availabilities(asker, unchecked)
            await self._obstacles.check_login_held(card, live)
            turned_down = [isbn for isbn in unchecked if _is_turned_down(live[isbn])]
            await self._record([names[isbn] for isbn in turned_down])
        return set(unchecked) - set(turned_down)

    async def _unchecked(self, names: Sequence[str]) -> list[str]:
        checked = await title_checks.checked_today(self._db, names, self._clock())
        return [name for name in dict.fromkeys(names) if name not in checked]

    async def _record(self, names: Sequence[str]) -> None:
        await title_checks.record(self._db, names, dates.turn_of_day(self._clock()))


def _is_turned_down(live: Availability) -> bool:
    if live.refusal:
        return live.refusal.reason in _SAME_FOR_EVERYONE
    return live.status in (LoanStatus.NOT_LOANABLE, LoanStatus.UNKNOWN)
