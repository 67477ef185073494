"""Patrons, their preferences and their cards."""

import secrets
from dataclasses import asdict, dataclass, field
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Executable, Select, bindparam, delete, func, insert, select, update
from sqlmodel import col

from storage import tallies
from storage.database import Database, Record
from storage.tables import CardRow, InvitationRow, PatronRow
from storage.vault import keyed_hash


@dataclass(frozen=True)
class Preferences:
    language: str | None = None
    loan_reminders: bool = True
    ready_reminders: bool = True
    last_calls: bool = True
    lead_days: tuple[int, ...] = (3, 1)
    quiet_from: int = 21
    quiet_until: int = 8
    email: str = field(default="", repr=False)
    phone: str = field(default="", repr=False)
    contact_unsent: bool = False


@dataclass(frozen=True)
class Card:
    id: int
    support_id: str
    blocked: bool
    linked_at: datetime
    number: str = field(repr=False)
    tags: tuple[str, ...] = field(repr=False)
    salt: str = field(repr=False)

    def key(self, *parts: object) -> str:
        """An opaque name for a book or a deadline on this card. It survives a change of SECRET_KEY."""
        return keyed_hash(self.salt.encode(), *parts)


@dataclass(frozen=True)
class Account:
    """What Slack says of a user. It is stored for when Slack cannot say."""

    timezone: str | None = None
    locale: str | None = None
    deactivated: bool = False


@dataclass(frozen=True)
class Patron:
    """A Slack user, whether or not anything is stored about them."""

    user_id: str
    preferences: Preferences = Preferences()
    account: Account = Account()
    card: Card | None = None
    is_stored: bool = False


@dataclass(frozen=True)
class NewCard:
    library_code: str
    support_id: str
    blocked: bool
    number: str = field(repr=False)
    tags: tuple[str, ...] = field(default=(), repr=False)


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
        card = Card(row.id, row.support_id, row.blocked, row.linked_at, number, tags, salt)
    account = Account(row.timezone, row.locale, row.deactivated_at is not None)
    return Patron(row.user_id, Preferences(**stored), account, card, is_stored=True)


async def find(db: Database, user_id: str) -> Patron:
    rows = await db.rows(_BY_USER, {"user_id": user_id})
    return from_row(db, rows[0]) if rows else Patron(user_id)


async def with_support_id(db: Database, support_id: str) -> Patron | None:
    return await _first(db, col(CardRow.support_id) == support_id.upper())


async def with_number(db: Database, number: str) -> Patron | None:
    return await _first(db, col(CardRow.number_hash) == db.vault.index(number))


async def newest(db: Database) -> Patron | None:
    """The holder of the card that was linked last."""
    return await _first(db, col(CardRow.id) == select(func.max(CardRow.id)).correlate(None).scalar_subquery())


async def count_cards(db: Database) -> int:
    return int((await db.rows(select(func.count()).select_from(CardRow)))[0][0])


async def link(
    db: Database, user_id: str, account: Account, card: NewCard, now: datetime, month: str
) -> Patron | None:
    """Make this the person's one card. Returns whoever else held it."""
    this_card = (col(CardRow.number_hash) == db.vault.index(card.number)) & (
        col(CardRow.library_code) == card.library_code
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
        await connection.execute(_upsert(db, user_id, **_columns(account, now)))
        await connection.execute(delete(CardRow).where(this_card | (col(CardRow.user_id) == user_id)))
        await connection.execute(insert(CardRow).values(card_row(db, user_id, card, now)))
        await connection.execute(tallies.increment(db, month, tallies.LINKS))
        return holder


def card_row(db: Database, user_id: str, card: NewCard, now: datetime) -> dict[str, Any]:
    return {
        "user_id": user_id,
        "library_code": card.library_code,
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


async def note_account(db: Database, user_id: str, account: Account, now: datetime) -> None:
    await db.change(update(PatronRow).where(col(PatronRow.user_id) == user_id).values(_columns(account, now)))


async def erase(db: Database, user_id: str) -> None:
    async with db.transaction() as connection:
        await connection.execute(delete(PatronRow).where(col(PatronRow.user_id) == user_id))
        await connection.execute(delete(InvitationRow).where(col(InvitationRow.user_id) == user_id))
    await db.forget_deleted()


async def _first(db: Database, condition: ColumnElement[bool]) -> Patron | None:
    rows = await db.rows(WITH_CARD.where(condition).limit(1))
    return from_row(db, rows[0]) if rows else None


def _upsert(db: Database, user_id: str, **changes: object) -> Executable:
    new = {"user_id": user_id, "sealed": db.vault.seal({}), **changes}
    return db.insert(PatronRow).values(new).on_conflict_do_update(index_elements=["user_id"], set_=changes)


def _columns(account: Account, now: datetime) -> dict[str, object]:
    deactivated_at = now if account.deactivated else None
    return {"timezone": account.timezone, "locale": account.locale, "deactivated_at": deactivated_at}


async def spelling_of(db: Database, typed: str, usual: str) -> str:
    """The number's usual spelling, unless a card is linked under the very hyphens that were typed."""
    return typed if typed != usual and await with_number(db, typed) else usual
