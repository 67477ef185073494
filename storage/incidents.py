"""Trouble that is going on, one row for each kind. Whoever changes a row posts the alert."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, delete, select, update
from sqlmodel import col

from storage.database import Database
from storage.tables import IncidentRow


@dataclass(frozen=True)
class Incident:
    kind: str
    code: str
    since: datetime
    announced: bool = False
    over: bool = False


async def begin(db: Database, incident: Incident) -> bool:
    """False when one of this kind is already going on."""
    return await db.change(db.insert(IncidentRow).values(vars(incident)).on_conflict_do_nothing()) > 0


async def current(db: Database) -> list[Incident]:
    return [Incident(**row._asdict()) for row in await db.rows(select(IncidentRow))]


async def mark_over(db: Database, *kinds: str) -> None:
    await db.change(update(IncidentRow).where(col(IncidentRow.kind).in_(kinds)).values(over=True))


async def mark_announced(db: Database, incident: Incident, *, announced: bool) -> bool:
    changes = _is(incident) & (col(IncidentRow.announced) != announced)
    return await db.change(update(IncidentRow).where(changes).values(announced=announced)) > 0


async def end(db: Database, incident: Incident) -> bool:
    unchanged = _is(incident) & (col(IncidentRow.announced) == incident.announced)
    return await db.change(delete(IncidentRow).where(unchanged)) > 0


def _is(incident: Incident) -> ColumnElement[bool]:
    return (col(IncidentRow.kind) == incident.kind) & (col(IncidentRow.since) == incident.since)
