"""The record that is written before each loan is asked for, so that none is sent twice or forgotten."""

import secrets
from dataclasses import dataclass, field
from datetime import datetime

from sqlalchemy import ColumnElement, delete, select, update
from sqlmodel import col

from model.patrons import Card
from storage import schedule, tallies
from storage.database import Database, Record
from storage.tables import IntentRow

MADE = "made"
NOT_MADE = "not made"


@dataclass(frozen=True)
class Intent:
    """One attempt to borrow one book on one card."""

    card_id: int
    attempt: str
    isbn: str = field(repr=False)  # Empty once the patron has heard the outcome.
    automatic: bool
    began_at: datetime
    settle_at: datetime | None  # None once the patron has heard the outcome.
    result: str | None = None  # MADE, NOT_MADE or a refusal's code. None while it is in doubt.
    is_reservation: bool = False  # The patron asked to queue, at a lender where that can lend.

    def is_due(self, now: datetime) -> bool:
        """Whether the patron has yet to hear, and whoever began it has finished or died."""
        return self.settle_at is not None and self.settle_at <= now


async def begin(
    db: Database,
    card: Card,
    isbn: str,
    now: datetime,
    *,
    automatic: bool,
    is_reservation: bool = False,
    replacing: Intent | None = None,
) -> Intent | None:
    """Claim the right to ask for one loan. None when another attempt holds it."""
    settle_at = now + schedule.IN_DOUBT_FOR
    intent = Intent(card.id, secrets.token_hex(16), isbn, automatic, now, settle_at, None, is_reservation)
    values = {
        "attempt": intent.attempt,
        "automatic": automatic,
        "result": None,
        "began_at": now,
        "settle_at": settle_at,
        "sealed": db.vault.seal({"isbn": isbn, "is_reservation": is_reservation}),
    }
    new = db.insert(IntentRow).values(card_id=card.id, book=card.key(isbn), **values).on_conflict_do_nothing()
    statement = update(IntentRow).where(_is(replacing)).values(values) if replacing else new
    async with db.sealing() as connection:
        if not (await connection.execute(statement)).rowcount:
            return None
        await connection.execute(schedule.wake(card.id, settle_at))
    return intent


async def record_made(db: Database, card: Card, isbn: str, now: datetime) -> None:
    """Have the patron told of a loan that the lender made unasked. One that we asked for has its row."""
    if intent := await begin(db, card, isbn, now, automatic=True):
        await decide(db, intent, MADE, now)


async def find(db: Database, card: Card, isbn: str) -> Intent | None:
    """The card's latest attempt at this book."""
    query = select(IntentRow).where(col(IntentRow.card_id) == card.id, col(IntentRow.book) == card.key(isbn))
    return next((_from_row(db, row) for row in await db.rows(query)), None)


async def untold(db: Database, card: Card) -> list[Intent]:
    """The card's attempts whose outcome the patron has not heard."""
    query = select(IntentRow).where(col(IntentRow.card_id) == card.id, col(IntentRow.settle_at).is_not(None))
    return [_from_row(db, row) for row in await db.rows(query)]


async def decide(db: Database, intent: Intent, result: str, now: datetime) -> None:
    """Record an outcome that the patron has yet to hear."""
    await db.change(update(IntentRow).where(_is(intent)).values(result=result, settle_at=now))


async def close(db: Database, intent: Intent, result: str, now: datetime, month: str) -> None:
    """The patron has heard. The row stays a while without its ISBN, so that the next click looks first."""
    still_open = _is(intent) & col(IntentRow.settle_at).is_not(None)
    async with db.transaction() as connection:
        closing = update(IntentRow).where(still_open).values(result=result, settle_at=None, sealed=None)
        if (await connection.execute(closing)).rowcount and result == MADE:
            await connection.execute(schedule.wake(intent.card_id, now, loans=True))
            await connection.execute(tallies.increment(db, month, tallies.LOANS))


async def withdraw(db: Database, intent: Intent) -> None:
    """Forget an attempt that certainly made no loan."""
    await db.change(delete(IntentRow).where(_is(intent)))


def _is(intent: Intent) -> ColumnElement[bool]:
    return (col(IntentRow.card_id) == intent.card_id) & (col(IntentRow.attempt) == intent.attempt)


def _from_row(db: Database, row: Record) -> Intent:
    secret = db.vault.unseal(row.sealed) if row.sealed else {}
    return Intent(
        card_id=row.card_id,
        attempt=row.attempt,
        isbn=secret.get("isbn", ""),
        automatic=row.automatic,
        began_at=row.began_at,
        settle_at=row.settle_at,
        result=row.result,
        is_reservation=secret.get("is_reservation", False),
    )
