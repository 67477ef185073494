"""A card's loans and reservations as they were last seen, for when its login has lapsed."""

from collections.abc import Collection, Sequence
from datetime import date, datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, delete, select, update
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlmodel import col

from model.catalogue import Medium
from model.loans import Loan, Receipt, Reservation, ReservationStatus
from model.patrons import Card
from storage.database import Database
from storage.tables import CardRow, RememberedRow

LOANS, RESERVATIONS, MOVED = "loans", "reservations", "moved"
_UNDATED_FOR = timedelta(days=180)
_LISTED_WITHIN = timedelta(minutes=10)  # A loan that was just made may not be in the lender's list yet.
Entry = tuple[dict[str, Any], datetime | None]  # What is sealed, and when it ends.


async def save_loans(db: Database, card: Card, loans: Sequence[Loan], now: datetime) -> None:
    """Remember the whole list."""
    unlisted = _in(card, LOANS) & (col(RememberedRow.seen_at) < now - _LISTED_WITHIN)
    async with db.sealing() as connection:
        await _put(db, connection, card, LOANS, [_loan_entry(loan) for loan in loans], now)
        await connection.execute(delete(RememberedRow).where(unlisted))
        await connection.execute(update(CardRow).where(col(CardRow.id) == card.id).values(seen_at=now))


async def add_loan(db: Database, card: Card, loan: Loan, now: datetime) -> None:
    """Remember one new loan, and forget the reservation that it ends."""
    its_reservation = _in(card, RESERVATIONS) & (col(RememberedRow.book) == card.key(loan.isbn))
    async with db.sealing() as connection:
        await _put(db, connection, card, LOANS, [_loan_entry(loan)], now)
        await connection.execute(delete(RememberedRow).where(its_reservation))


async def loans(db: Database, card: Card, now: datetime) -> tuple[Loan, ...]:
    """The loans that were last seen on the card."""
    return tuple(map(_loan, await _read(db, card, LOANS, now)))


async def save_reservations(db: Database, card: Card, listed: Sequence[Reservation], now: datetime) -> None:
    """Remember the whole list."""
    async with db.sealing() as connection:
        await connection.execute(delete(RememberedRow).where(_in(card, RESERVATIONS)))
        await _put(db, connection, card, RESERVATIONS, [_reservation_entry(each) for each in listed], now)


async def reservations(db: Database, card: Card, now: datetime) -> tuple[Reservation, ...]:
    """The reservations that were last seen on the card."""
    return tuple(map(_reservation, await _read(db, card, RESERVATIONS, now)))


async def mark_moved(db: Database, card: Card, isbns: Collection[str], now: datetime) -> None:
    """Note which of a former card's reservations are in the new lender's queue too."""
    if isbns:
        async with db.sealing() as connection:
            await _put(db, connection, card, MOVED, [({"isbn": isbn}, None) for isbn in isbns], now)


async def moved(db: Database, card: Card, now: datetime) -> set[str]:
    """The ISBNs of the card's reservations that are the new lender's now."""
    return {entry["isbn"] for entry in await _read(db, card, MOVED, now)}


async def _put(
    db: Database, connection: AsyncConnection, card: Card, name: str, entries: Sequence[Entry], now: datetime
) -> None:
    rows = {
        secret["isbn"]: {
            "card_id": card.id,
            "list_name": name,
            "book": card.key(secret["isbn"]),
            "seen_at": now,
            "expires_at": ends or now + _UNDATED_FOR,
            "sealed": db.vault.seal(secret),
        }
        for secret, ends in entries
    }
    if rows:
        new = db.insert(RememberedRow)
        changes = {column: new.excluded[column] for column in ("seen_at", "expires_at", "sealed")}
        upsert = new.on_conflict_do_update(index_elements=["card_id", "list_name", "book"], set_=changes)
        await connection.execute(upsert, list(rows.values()))


async def _read(db: Database, card: Card, name: str, now: datetime) -> list[dict[str, Any]]:
    query = select(col(RememberedRow.sealed)).where(_in(card, name), col(RememberedRow.expires_at) > now)
    return [db.vault.unseal(row.sealed) for row in await db.rows(query.order_by(col(RememberedRow.id)))]


def _in(card: Card, name: str) -> ColumnElement[bool]:
    return (col(RememberedRow.card_id) == card.id) & (col(RememberedRow.list_name) == name)


def _loan_entry(loan: Loan) -> Entry:
    """Without the order number, which opens the book."""
    secret = {
        "isbn": loan.isbn,
        "title": loan.title,
        "authors": loan.authors,
        "medium": loan.medium.value,
        "began": _text(loan.began),
        "ends": _text(loan.expires),
        "last_day": _text(loan.receipt.last_day),
        "opens_at": loan.receipt.reader_url,
    }
    return secret, loan.expires


def _loan(secret: dict[str, Any]) -> Loan:
    last_day = date.fromisoformat(secret["last_day"]) if secret["last_day"] else None
    receipt = Receipt(
        _moment(secret["ends"]), None, None, None, secret["opens_at"], secret["opens_at"], last_day
    )
    return Loan(
        isbn=secret["isbn"],
        title=secret["title"],
        authors=tuple(secret["authors"]),
        publisher=None,
        medium=Medium(secret["medium"]),
        is_subscription=False,
        began=_moment(secret["began"]),
        receipt=receipt,
    )


def _reservation_entry(reservation: Reservation) -> Entry:
    secret = {
        "isbn": reservation.isbn,
        "is_queued": reservation.is_queued,
        "began": _text(reservation.created),
        "ends": _text(reservation.expires),
        "expected": _text(reservation.expected),
    }
    return secret, None if reservation.is_queued else reservation.expires


def _reservation(secret: dict[str, Any]) -> Reservation:
    return Reservation(
        book_id=None,
        isbn=secret["isbn"],
        title=None,
        status=ReservationStatus.QUEUED if secret["is_queued"] else ReservationStatus.READY,
        created=_moment(secret["began"]),
        expires=_moment(secret["ends"]),
        expected=_moment(secret["expected"]),
    )


def _text(moment: date | None) -> str | None:
    return moment.isoformat() if moment else None


def _moment(text: str | None) -> datetime | None:
    return datetime.fromisoformat(text) if text else None
