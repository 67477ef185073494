"""Which reminders have been claimed and sent. A row names its book only by an opaque key."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, delete, insert, select, update
from sqlmodel import col

from model.patrons import Card
from storage import schedule
from storage.database import Database
from storage.tables import NoticeRow


@dataclass(frozen=True)
class NewNotice:
    """A reminder that is about to be claimed."""

    subject: str
    stage: int
    kind: str
    matters_until: datetime


@dataclass(frozen=True)
class Notice:
    """A reminder that has been claimed, and perhaps sent."""

    subject: str | None
    stage: int
    kind: str
    message: str
    claimed_at: datetime
    sent_at: datetime | None


async def of_card(db: Database, card: Card) -> list[Notice]:
    """Newest first."""
    query = (
        select(NoticeRow).where(col(NoticeRow.card_id) == card.id).order_by(col(NoticeRow.claimed_at).desc())
    )
    return [
        Notice(r.subject, r.stage, r.kind, r.message, r.claimed_at, r.sent_at) for r in await db.rows(query)
    ]


async def claim(
    db: Database, held: schedule.Claim, message: str, new: Sequence[NewNotice], now: datetime
) -> bool:
    """Claim the right to post one message, and renew the lease for it. False if the lease is lost."""
    shared = {"card_id": held.card.id, "message": message, "claimed_at": now}
    async with db.transaction() as connection:
        if not (await connection.execute(schedule.hold(held, now + schedule.IN_DOUBT_FOR))).rowcount:
            return False
        await connection.execute(insert(NoticeRow), [{**shared, **asdict(notice)} for notice in new])
    return True


async def copy(db: Database, source: Card, target: Card, subjects: Mapping[str, str]) -> None:
    """Have what was told on one card count as told on another, where each subject has another key."""
    query = select(NoticeRow).where(col(NoticeRow.card_id) == source.id, col(NoticeRow.subject).in_(subjects))
    for row in await db.rows(query):
        copied = row._asdict() | {"card_id": target.id, "subject": subjects[row.subject]}
        del copied["id"]
        await db.change(db.insert(NoticeRow).values(copied).on_conflict_do_nothing())


async def mark_sent(db: Database, card: Card, message: str, at: datetime) -> None:
    """Record that the message is in Slack."""
    await db.change(update(NoticeRow).where(_in(card, message)).values(sent_at=at))


async def withdraw(db: Database, card: Card, message: str) -> None:
    """Give up the claim on a message that did not arrive, so that it can be sent again."""
    await db.change(delete(NoticeRow).where(_in(card, message), col(NoticeRow.sent_at).is_(None)))


def _in(card: Card, message: str) -> ColumnElement[bool]:
    return (col(NoticeRow.card_id) == card.id) & (col(NoticeRow.message) == message)
