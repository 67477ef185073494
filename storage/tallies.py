"""Anonymous counts by month."""

from sqlalchemy import Executable, select
from sqlmodel import col

from storage.database import Database
from storage.tables import TallyRow

LINKS = "links"
LOANS = "loans"
RESERVATIONS = "reservations"
REFUSED = "refused:"


def increment(db: Database, month: str, name: str) -> Executable:
    """A statement, so that a count can share a transaction with what it counts."""
    return (
        db.insert(TallyRow)
        .values(month=month, name=name, total=1)
        .on_conflict_do_update(index_elements=["month", "name"], set_={"total": col(TallyRow.total) + 1})
    )


async def of_month(db: Database, month: str) -> dict[str, int]:
    """Every count of one month, by name."""
    return {
        row.name: row.total for row in await db.rows(select(TallyRow).where(col(TallyRow.month) == month))
    }


async def by_month(db: Database, name: str) -> dict[str, int]:
    """One count in every month."""
    return {row.month: row.total for row in await db.rows(select(TallyRow).where(col(TallyRow.name) == name))}
