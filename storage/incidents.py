"""Trouble that is going on, one row for each kind. Whoever changes a row posts the alert."""

from sqlalchemy import ColumnElement, delete, select, update
from sqlmodel import col

from model.staff import Incident, Trouble
from storage.database import Database
from storage.tables import IncidentRow


async def begin(db: Database, incident: Incident) -> bool:
    """False when one of this kind is already going on."""
    row = db.insert(IncidentRow).values(
        kind=incident.kind,
        code=incident.code,
        since=incident.since,
        announced=incident.announced,
        over=incident.over,
    )
    return await db.change(row.on_conflict_do_nothing()) > 0


async def current(db: Database) -> list[Incident]:
    """The incidents that have not been cleared away."""
    found = []
    for row in await db.rows(select(IncidentRow)):
        trouble, _, subject = row.kind.partition(":")
        found.append(Incident(Trouble(trouble), subject, row.code, row.since, row.announced, row.over))
    return found


async def mark_over(db: Database, trouble: Trouble, subjects: list[str]) -> None:
    """Have the next review end these incidents."""
    kinds = [f"{trouble}:{subject}" for subject in subjects]
    await db.change(update(IncidentRow).where(col(IncidentRow.kind).in_(kinds)).values(over=True))


async def mark_announced(db: Database, incident: Incident, *, announced: bool) -> bool:
    """Record whether staff have been told. False if another process was quicker."""
    changes = _is(incident) & (col(IncidentRow.announced) != announced)
    return await db.change(update(IncidentRow).where(changes).values(announced=announced)) > 0


async def end(db: Database, incident: Incident) -> bool:
    """Delete the incident. False if another process has changed it meanwhile."""
    unchanged = _is(incident) & (col(IncidentRow.announced) == incident.announced)
    return await db.change(delete(IncidentRow).where(unchanged)) > 0


def _is(incident: Incident) -> ColumnElement[bool]:
    return (col(IncidentRow.kind) == incident.kind) & (col(IncidentRow.since) == incident.since)
