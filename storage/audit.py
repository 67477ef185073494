"""What staff looked up and did."""

from datetime import datetime

from sqlalchemy import func, insert, select, update
from sqlmodel import col

from model.staff import StaffAction, StaffLogEntry
from storage.database import Database, inserted_id
from storage.tables import AuditRow


async def record(db: Database, entry: StaffLogEntry, *, most: int, since: datetime) -> int | None:
    """The new entry's id, or None when this person already has `most` like it since then."""
    earlier = select(func.count()).where(
        col(AuditRow.staff_id) == entry.staff_id,
        col(AuditRow.action) == entry.action,
        col(AuditRow.at) > since,
    )
    async with db.transaction(lock="audit") as connection:
        if (await connection.execute(earlier)).scalar_one() >= most:
            return None
        inserted = await connection.execute(insert(AuditRow).values(vars(entry)))
        return inserted_id(inserted)


async def complete(db: Database, entry_id: int, support_id: str) -> None:
    """Add the support ID that a logged lookup turned out to be about."""
    await db.change(update(AuditRow).where(col(AuditRow.id) == entry_id).values(support_id=support_id))


async def latest(db: Database, most: int) -> list[StaffLogEntry]:
    rows = await db.rows(select(AuditRow).order_by(col(AuditRow.id).desc()).limit(most))
    return [StaffLogEntry(row.staff_id, StaffAction(row.action), row.support_id, row.at) for row in rows]
