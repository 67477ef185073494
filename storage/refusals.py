"""The latest refusal of each kind on a card, and whether help was asked for. No book is named."""

from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, select, update
from sqlmodel import col

from model.patrons import Card
from storage import tallies
from storage.database import Database
from storage.tables import RefusalRow

ASK_AGAIN_AFTER = timedelta(hours=24)


async def record(db: Database, card: Card, code: str, now: datetime, month: str) -> None:
    """Note a refusal on the card, and count it for the month."""
    row = db.insert(RefusalRow).values(card_id=card.id, code=code, at=now)
    async with db.transaction() as connection:
        await connection.execute(
            row.on_conflict_do_update(index_elements=["card_id", "code"], set_={"at": now})
        )
        await connection.execute(tallies.increment(db, month, tallies.REFUSED + code))


async def of_card(db: Database, card: Card) -> list[tuple[str, datetime]]:
    """Codes and times, newest first."""
    query = select(RefusalRow).where(col(RefusalRow.card_id) == card.id).order_by(col(RefusalRow.at).desc())
    return [(row.code, row.at) for row in await db.rows(query)]


async def claim_help(db: Database, card: Card, code: str, now: datetime) -> bool:
    """True once for a refusal, and again only when it recurs a day or more after the last request."""
    asked = col(RefusalRow.help_asked_at)
    may_ask = asked.is_(None) | ((asked < now - ASK_AGAIN_AFTER) & (asked < col(RefusalRow.at)))
    return await db.change(update(RefusalRow).where(_is(card, code), may_ask).values(help_asked_at=now)) > 0


async def withdraw_help(db: Database, card: Card, code: str) -> None:
    """Let the patron ask for help with this refusal again."""
    await db.change(update(RefusalRow).where(_is(card, code)).values(help_asked_at=None))


def _is(card: Card, code: str) -> ColumnElement[bool]:
    return (col(RefusalRow.card_id) == card.id) & (col(RefusalRow.code) == code)
