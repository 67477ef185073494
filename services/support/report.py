"""The library as a whole, for its staff."""

from dataclasses import dataclass
from datetime import datetime

from model.quotas import LibraryProfile
from model.refusals import Refusal
from model.staff import StaffLogEntry
from services.clock import Clock, month_of
from services.lenders import Lenders, or_none, refusal_with_code
from storage import audit, cards, tallies
from storage.database import Database


@dataclass(frozen=True)
class Report:
    """The library's rules, and what this bot has done this month."""

    profile: LibraryProfile | None
    cards: int
    links: int
    loans: int
    reservations: int
    refusals: tuple[tuple[Refusal, int], ...]
    latest: tuple[StaffLogEntry, ...]
    loans_by_month: tuple[tuple[str, int], ...]  # The last 12, oldest first.


class Reports:
    """Gathers the numbers for the staff's report."""

    def __init__(self, db: Database, lenders: Lenders, clock: Clock) -> None:
        self._db = db
        self._lenders = lenders
        self._clock = clock

    async def latest(self) -> Report:
        counts = await tallies.of_month(self._db, month_of(self._clock()))
        refused = (
            (refusal_with_code(name.removeprefix(tallies.REFUSED)), count)
            for name, count in sorted(counts.items())
            if name.startswith(tallies.REFUSED)
        )
        loans = await tallies.by_month(self._db, tallies.LOANS)
        return Report(
            profile=await or_none(self._lenders.current.profile(None)),
            cards=await cards.count_holders(self._db),
            links=counts.get(tallies.LINKS, 0),
            loans=counts.get(tallies.LOANS, 0),
            reservations=counts.get(tallies.RESERVATIONS, 0),
            refusals=tuple(refused),
            latest=tuple(await audit.latest(self._db, 10)),
            loans_by_month=tuple((month, loans.get(month, 0)) for month in _last_twelve(self._clock())),
        )


def _last_twelve(now: datetime) -> list[str]:
    year, month = map(int, month_of(now).split("-"))
    since_year_0 = range(12 * year + month - 12, 12 * year + month)
    return [f"{each // 12}-{each % 12 + 1:02}" for each in since_year_0]
