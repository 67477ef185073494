"""Linking cards, finding them, and erasing those that have had their time."""

import secrets
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, delete, func, insert, select, update
from sqlmodel import col

from model.patrons import Card, Patron
from storage import patrons, schedule, tallies, watches
from storage.database import Database, inserted_id
from storage.tables import CardRow, TokenRow


async def link(db: Database, patron: Patron, card: Card, issuer: str, now: datetime, month: str) -> list[str]:
    """Give the person this card or login. Returns the Slack users who held it before.

    A library card replaces all that they had. A login replaces only the login of someone else.
    `issuer` keeps one number apart from the same number at another library or lender.
    """
    user_id = patron.user_id
    same_number = col(CardRow.number_hash) == db.vault.index(card.number)
    same_support_id = (col(CardRow.support_id) == card.support_id) & (col(CardRow.lender) == card.lender)
    same_account = (same_number & (col(CardRow.library_code) == issuer)) | same_support_id
    is_theirs = col(CardRow.user_id) == user_id
    at_any_lender = same_number & ((col(CardRow.library_code) == issuer) | col(CardRow.is_login))
    taken = ~is_theirs & (at_any_lender | same_support_id)
    replaced = is_theirs & ~same_account
    if card.is_login:
        replaced &= col(CardRow.is_login) & ~same_number

    async with db.sealing(lock="link") as connection:
        former_holders = set(await connection.scalars(select(col(CardRow.user_id)).where(taken)))
        await connection.execute(patrons.upsert_profile(db, user_id, patron.profile, now))
        await connection.execute(delete(CardRow).where(taken))
        await connection.execute(delete(CardRow).where(replaced))
        kept = (await connection.execute(select(CardRow).where(is_theirs, same_account))).first()
        if kept:
            # The row stays, and with it the record of which reminders have gone out.
            card = replace(card, id=kept.id, salt=db.vault.unseal(kept.sealed)["salt"])
            await connection.execute(delete(CardRow).where(same_account, col(CardRow.id) != card.id))
            await connection.execute(update(CardRow).where(_is(card)).values(_identity(db, card, issuer)))
        else:
            added = await connection.execute(insert(CardRow).values(new_row(db, user_id, card, issuer, now)))
            card = replace(card, id=inserted_id(added))
            await connection.execute(tallies.increment(db, month, tallies.LINKS))
            await connection.execute(watches.make_due(user_id, now))  # A new account has its own quotas.
        await connection.execute(delete(TokenRow).where(col(TokenRow.card_id) == card.id))
        if card.token:
            await connection.execute(insert(TokenRow).values(token_row(db, card)))
        await connection.execute(schedule.wake_patron(user_id, now))
    await db.forget_deleted()
    return sorted(former_holders)


def new_row(db: Database, user_id: str, card: Card, issuer: str, now: datetime) -> dict[str, Any]:
    """The columns of a card that is linked now, and due for its first check."""
    return {
        **_identity(db, replace(card, salt=secrets.token_hex(16)), issuer),
        "user_id": user_id,
        "linked_at": now,
        "loans_due_at": now,
        "reservations_due_at": now,
        "next_check_at": now,
    }


def token_row(db: Database, card: Card) -> dict[str, Any]:
    """The columns of the card's login token."""
    return {
        "card_id": card.id,
        "expires_at": card.token_expires,
        "sealed": db.vault.seal({"token": card.token}),
    }


async def forget_token(db: Database, card: Card) -> None:
    """Drop this very token, and not one from a newer login."""
    is_it = (col(TokenRow.card_id) == card.id) & (col(TokenRow.expires_at) == card.token_expires)
    await db.change(delete(TokenRow).where(is_it))


async def holder_of_support_id(db: Database, support_id: str) -> str | None:
    """The Slack user whose card has this support ID, in either letter case."""
    return await _holder(
        db, col(CardRow.support_id).in_({support_id, support_id.upper(), support_id.lower()})
    )


async def holder_of_number(db: Database, number: str) -> str | None:
    """The Slack user whose card has this number."""
    return await _holder(db, col(CardRow.number_hash) == db.vault.index(number))


async def spelling_of(db: Database, typed: str, usual: str) -> str:
    """The number's usual spelling, unless a card is linked under the very hyphens that were typed."""
    return typed if typed != usual and await holder_of_number(db, typed) else usual


async def newest(db: Database, lender: str) -> Card | None:
    """The card that was linked last at this lender."""
    query = patrons.WITH_CARD.where(col(CardRow.lender) == lender).order_by(col(CardRow.id).desc()).limit(1)
    rows = await db.rows(query)
    return patrons.from_rows(db, rows).card if rows else None


async def count_holders(db: Database, lender: str | None = None) -> int:
    """How many people have a card, at one lender or at any."""
    query = select(func.count(col(CardRow.user_id).distinct()))
    return int((await db.rows(query.where(col(CardRow.lender) == lender) if lender else query))[0][0])


async def mark_handed_over(db: Database, card: Card, now: datetime) -> None:
    """Record that a former card's wishlist has been copied."""
    await db.change(update(CardRow).where(_is(card)).values(handed_over_at=now))


async def mark_queue_matched(db: Database, card: Card) -> None:
    """Record that a former card's reservations have been compared with the new lender's."""
    await db.change(update(CardRow).where(_is(card)).values(is_queue_matched=True))


async def erase(db: Database, card: Card) -> None:
    """Delete the card, and every row that belongs to it."""
    await db.change(delete(CardRow).where(_is(card)))
    await db.forget_deleted()


def _identity(db: Database, card: Card, issuer: str) -> dict[str, Any]:
    secret = {"number": card.number, "tags": card.tags, "salt": card.salt, "municipality": card.municipality}
    return {
        "lender": card.lender,
        "is_login": card.is_login,
        "library_code": issuer,
        "number_hash": db.vault.index(card.number),
        "support_id": card.support_id,
        "blocked": card.blocked,
        "handed_over_at": None,
        "sealed": db.vault.seal(secret),
    }


def _is(card: Card) -> ColumnElement[bool]:
    return col(CardRow.id) == card.id


async def _holder(db: Database, condition: ColumnElement[bool]) -> str | None:
    rows = await db.rows(select(col(CardRow.user_id)).where(condition).limit(1))
    return rows[0].user_id if rows else None
