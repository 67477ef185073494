"""Patrons, with their preferences and their cards."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from datetime import datetime
from typing import Any

from sqlalchemy import Executable, Select, bindparam, delete, select, update
from sqlmodel import col

from model.patrons import Card, Patron, Preferences, SlackProfile
from storage.database import Database, Record
from storage.tables import CardRow, InvitationRow, PatronRow, PendingLoginRow, TokenRow, UploadLinkRow

_COLUMNS: Select[*tuple[Any, ...]] = select(
    col(PatronRow.user_id),
    col(PatronRow.timezone),
    col(PatronRow.locale),
    col(PatronRow.deactivated_at),
    col(PatronRow.sealed).label("preferences"),
    col(CardRow.id),
    col(CardRow.lender),
    col(CardRow.is_login),
    col(CardRow.support_id),
    col(CardRow.blocked),
    col(CardRow.linked_at),
    col(CardRow.handed_over_at),
    col(CardRow.is_queue_matched),
    col(CardRow.seen_at),
    col(CardRow.sealed),
    col(TokenRow.sealed).label("token"),
    col(TokenRow.expires_at).label("token_expires"),
)
# An inner join wherever the card is what is sought: with an outer one, SQLite reads every patron.
WITH_CARD = _COLUMNS.join_from(PatronRow, CardRow).outerjoin_from(CardRow, TokenRow)
_BY_USER = (
    _COLUMNS.outerjoin_from(PatronRow, CardRow)
    .outerjoin_from(CardRow, TokenRow)
    .where(col(PatronRow.user_id) == bindparam("user_id"))
)


def from_rows(db: Database, rows: Sequence[Record]) -> Patron:
    """One patron from a row for each card. A login comes before a library card, and the newer first."""
    first = rows[0]
    stored = db.vault.unseal(first.preferences)
    if "lead_days" in stored:
        stored["lead_days"] = tuple(stored["lead_days"])
    cards = [_card(db, row) for row in rows if row.id is not None]
    cards.sort(key=lambda card: (card.is_login, card.id), reverse=True)
    return Patron(
        user_id=first.user_id,
        preferences=Preferences(**stored),
        profile=_profile(first),
        card=cards[0] if cards else None,
        is_stored=True,
        former_cards=tuple(cards[1:]),
    )


async def find(db: Database, user_id: str) -> Patron:
    """The patron with all their cards, or a blank one if nothing is stored."""
    rows = await db.rows(_BY_USER, {"user_id": user_id})
    return from_rows(db, rows) if rows else Patron(user_id)


async def profiles(db: Database, user_ids: Collection[str]) -> dict[str, SlackProfile]:
    """The profiles of those of these people who are stored."""
    user_id = col(PatronRow.user_id)
    query = select(user_id, col(PatronRow.timezone), col(PatronRow.locale), col(PatronRow.deactivated_at))
    return {row.user_id: _profile(row) for row in await db.rows(query.where(user_id.in_(user_ids)))}


async def save_preferences(db: Database, user_id: str, preferences: Preferences) -> None:
    async with db.sealing() as connection:
        await connection.execute(_upsert(db, user_id, sealed=db.vault.seal(asdict(preferences))))


async def save_profile(db: Database, user_id: str, profile: SlackProfile, now: datetime) -> None:
    """Update a stored patron. No one new is stored."""
    await db.change(update(PatronRow).where(col(PatronRow.user_id) == user_id).values(_columns(profile, now)))


def upsert_profile(db: Database, user_id: str, profile: SlackProfile, now: datetime) -> Executable:
    """A statement that stores the patron if they are new."""
    return _upsert(db, user_id, **_columns(profile, now))


async def erase(db: Database, user_id: str) -> None:
    """Delete the patron, and with them every row of their cards."""
    async with db.transaction() as connection:
        for table in (PatronRow, InvitationRow, PendingLoginRow, UploadLinkRow):
            await connection.execute(delete(table).where(col(table.user_id) == user_id))
    await db.forget_deleted()


def _profile(row: Record) -> SlackProfile:
    return SlackProfile(row.timezone, row.locale, row.deactivated_at is not None)


def _card(db: Database, row: Record) -> Card:
    secret = db.vault.unseal(row.sealed)
    return Card(
        number=secret["number"],
        support_id=row.support_id,
        blocked=row.blocked,
        tags=tuple(secret["tags"]),
        lender=row.lender,
        is_login=row.is_login,
        municipality=secret.get("municipality"),
        token=db.vault.unseal(row.token)["token"] if row.token else None,
        token_expires=row.token_expires,
        id=row.id,
        user_id=row.user_id,
        linked_at=row.linked_at,
        handed_over_at=row.handed_over_at,
        is_queue_matched=row.is_queue_matched,
        seen_at=row.seen_at,
        salt=secret["salt"],
    )


def _upsert(db: Database, user_id: str, **changes: object) -> Executable:
    new = {"user_id": user_id, "sealed": db.vault.seal({}), **changes}
    return db.insert(PatronRow).values(new).on_conflict_do_update(index_elements=["user_id"], set_=changes)


def _columns(profile: SlackProfile, now: datetime) -> dict[str, object]:
    deactivated_at = now if profile.deactivated else None
    return {"timezone": profile.timezone, "locale": profile.locale, "deactivated_at": deactivated_at}
