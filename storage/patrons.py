"""Patrons, their preferences and their cards."""

import secrets
from dataclasses import asdict
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Executable, Select, bindparam, delete, func, insert, select, update
from sqlmodel import col

from model.patrons import Card, Patron, Preferences, SlackProfile
from storage import tallies
from storage.database import Database, Record
from storage.tables import CardRow, InvitationRow, PatronRow

_COLUMNS: Select[*tuple[Any, ...]] = select(
    col(PatronRow.user_id),
    col(PatronRow.timezone),
    col(PatronRow.locale),
    col(PatronRow.deactivated_at),
    col(PatronRow.sealed).label("preferences"),
    col(CardRow.id),
    col(CardRow.support_id),
    col(CardRow.blocked),
    col(CardRow.linked_at),
    col(CardRow.sealed),
)
# An inner join wherever the card is what is sought: with an outer one, SQLite reads every patron.
WITH_CARD = _COLUMNS.join_from(PatronRow, CardRow)
_BY_USER = _COLUMNS.outerjoin_from(PatronRow, CardRow).where(col(PatronRow.user_id) == bindparam("user_id"))


def from_row(db: Database, row: Record) -> Patron:
    stored = db.vault.unseal(row.preferences)
    if "lead_days" in stored:
        stored["lead_days"] = tuple(stored["lead_days"])
    card = None
    if row.id is not None:
        secret = db.vault.unseal(row.sealed)
        number, tags, salt = secret["number"], tuple(secret["tags"]), secret["salt"]
        card = Card(number, row.support_id, row.blocked, tags, row.id, row.linked_at, salt)
    profile = SlackProfile(row.timezone, row.locale, row.deactivated_at is not None)
    return Patron(row.user_id, Preferences(**stored), profile, card, is_stored=True)


async def find(db: Database, user_id: str) -> Patron:
    rows = await db.rows(_BY_USER, {"user_id": user_id})
    return from_row(db, rows[0]) if rows else Patron(user_id)


async def holder_of_support_id(db: Database, support_id: str) -> str | None:
    """The Slack user whose card has this support ID."""
    return await _holder(db, col(CardRow.support_id) == support_id.upper())


async def holder_of_number(db: Database, number: str) -> str | None:
    """The Slack user whose card has this number."""
    return await _holder(db, col(CardRow.number_hash) == db.vault.index(number))


async def newest_card(db: Database) -> Card | None:
    """The card that was linked last."""
    newest = select(func.max(CardRow.id)).correlate(None).scalar_subquery()
    rows = await db.rows(WITH_CARD.where(col(CardRow.id) == newest))
    return from_row(db, rows[0]).card if rows else None


async def count_cards(db: Database) -> int:
    return int((await db.rows(select(func.count()).select_from(CardRow)))[0][0])


async def link(
    db: Database, patron: Patron, card: Card, library_code: str, now: datetime, month: str
) -> Patron | None:
    """Make this the person's one card. Returns whoever else held it."""
    user_id = patron.user_id
    this_card = (col(CardRow.number_hash) == db.vault.index(card.number)) & (
        col(CardRow.library_code) == library_code
    )
    async with db.sealing(lock="link") as connection:
        row = (await connection.execute(WITH_CARD.where(this_card))).first()
        holder = from_row(db, row) if row else None
        if holder and holder.card and holder.user_id == user_id:
            # Keep the row, and with it the record of which reminders have gone out.
            secret = {"number": card.number, "tags": card.tags, "salt": holder.card.salt}
            changes = {
                "blocked": card.blocked,
                "support_id": card.support_id.upper(),
                "sealed": db.vault.seal(secret),
            }
            await connection.execute(update(CardRow).where(this_card).values(changes))
            return None
        await connection.execute(_upsert(db, user_id, **_columns(patron.profile, now)))
        await connection.execute(delete(CardRow).where(this_card | (col(CardRow.user_id) == user_id)))
        await connection.execute(insert(CardRow).values(card_row(db, user_id, card, library_code, now)))
        await connection.execute(tallies.increment(db, month, tallies.LINKS))
        return holder


def card_row(db: Database, user_id: str, card: Card, library_code: str, now: datetime) -> dict[str, Any]:
    return {
        "user_id": user_id,
        "library_code": library_code,
        "number_hash": db.vault.index(card.number),
        "support_id": card.support_id.upper(),
        "blocked": card.blocked,
        "linked_at": now,
        "sealed": db.vault.seal({"number": card.number, "tags": card.tags, "salt": secrets.token_hex(16)}),
        "loans_due_at": now,
        "reservations_due_at": now,
        "next_check_at": now,
    }


async def save_preferences(db: Database, user_id: str, preferences: Preferences) -> None:
    async with db.sealing() as connection:
        await connection.execute(_upsert(db, user_id, sealed=db.vault.seal(asdict(preferences))))


async def save_profile(db: Database, user_id: str, profile: SlackProfile, now: datetime) -> None:
    await db.change(update(PatronRow).where(col(PatronRow.user_id) == user_id).values(_columns(profile, now)))


async def erase(db: Database, user_id: str) -> None:
    async with db.transaction() as connection:
        await connection.execute(delete(PatronRow).where(col(PatronRow.user_id) == user_id))
        await connection.execute(delete(InvitationRow).where(col(InvitationRow.user_id) == user_id))
    await db.forget_deleted()


async def _holder(db: Database, condition: ColumnElement[bool]) -> str | None:
    rows = await db.rows(select(col(CardRow.user_id)).where(condition).limit(1))
    return rows[0].user_id if rows else None


def _upsert(db: Database, user_id: str, **changes: object) -> Executable:
    new = {"user_id": user_id, "sealed": db.vault.seal({}), **changes}
    return db.insert(PatronRow).values(new).on_conflict_do_update(index_elements=["user_id"], set_=changes)


def _columns(profile: SlackProfile, now: datetime) -> dict[str, object]:
    deactivated_at = now if profile.deactivated else None
    return {"timezone": profile.timezone, "locale": profile.locale, "deactivated_at": deactivated_at}


async def spelling_of(db: Database, typed: str, usual: str) -> str:
    """The number's usual spelling, unless a card is linked under the very hyphens that were typed."""
    return typed if typed != usual and await holder_of_number(db, typed) else usual
