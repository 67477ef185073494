"""Guesses at PINs, and the locks that they earn."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta

from sqlalchemy import delete, insert, select, update
from sqlmodel import col

from model.problems import PinLocked
from model.staff import PinLock
from storage.database import Database, Record, inserted_id
from storage.tables import GuessRow

TRIES = 3
FIRST_LOCK = timedelta(minutes=20)
LONGEST_LOCK = timedelta(hours=24)
REMEMBERED_FOR = timedelta(days=7)


@dataclass(frozen=True)
class Guess:
    """One try at a PIN, and what follows if it is wrong."""

    id: int
    tries_left: int
    locks_until: datetime | None


async def count(db: Database, user_id: str, number: str, now: datetime) -> Guess:
    """Count a guess as wrong before it is checked, so that parallel guesses gain nothing."""
    user_hash, number_hash = db.vault.index(user_id), db.vault.index(number)
    async with db.sealing(lock="guess") as connection:
        recent = select(GuessRow).where(col(GuessRow.at) > now - REMEMBERED_FOR)
        by_user = (await connection.execute(recent.where(col(GuessRow.user_hash) == user_hash))).all()
        by_card = (await connection.execute(recent.where(col(GuessRow.number_hash) == number_hash))).all()
        if lock := _lock(by_user, by_card, now):
            raise PinLocked(lock.until)
        totals = (len(by_user) + 1, len(by_card) + 1)
        user_lock, card_lock = (_earned(total, now) for total in totals)
        row = insert(GuessRow).values(
            user_hash=user_hash,
            number_hash=number_hash,
            at=now,
            locks_user_until=user_lock,
            locks_card_until=card_lock,
            sealed=db.vault.seal({"user_id": user_id, "number": number}),
        )
        guess_id = inserted_id(await connection.execute(row))
    until = max(filter(None, (user_lock, card_lock)), default=None)
    return Guess(guess_id, min(-total % TRIES for total in totals), until)


async def withdraw(db: Database, guess: Guess) -> None:
    """Take back a guess that must not count."""
    await db.change(delete(GuessRow).where(col(GuessRow.id) == guess.id))


async def forgive(db: Database, user_id: str, number: str) -> None:
    """Forget a person's typos on the card they proved. Their guesses at other cards still count."""
    await db.change(
        delete(GuessRow).where(
            col(GuessRow.user_hash) == db.vault.index(user_id),
            col(GuessRow.number_hash) == db.vault.index(number),
        )
    )


async def lock_on(db: Database, user_id: str | None, number: str | None, now: datetime) -> PinLock | None:
    """The lock that wrong guesses have put on this person or this card, if any."""
    by_user = await db.rows(select(GuessRow).where(col(GuessRow.user_hash) == db.vault.index(user_id or "")))
    by_card = await db.rows(select(GuessRow).where(col(GuessRow.number_hash) == db.vault.index(number or "")))
    return _lock(by_user, by_card, now)


async def who_and_what(db: Database, guess_id: int) -> tuple[str, str] | None:
    """The Slack user and the card number of a guess."""
    for row in await db.rows(select(GuessRow).where(col(GuessRow.id) == guess_id)):
        secret = db.vault.unseal(row.sealed)
        return secret["user_id"], secret["number"]
    return None


async def lift(db: Database, user_id: str, number: str | None) -> None:
    """Free a person and a card. Anyone else who guessed at the card stays locked."""
    async with db.transaction() as connection:
        await connection.execute(delete(GuessRow).where(col(GuessRow.user_hash) == db.vault.index(user_id)))
        on_card = col(GuessRow.number_hash) == db.vault.index(number or "")
        await connection.execute(update(GuessRow).where(on_card).values(number_hash=None))


def _earned(total: int, now: datetime) -> datetime | None:
    rounds, rest = divmod(total, TRIES)
    return None if rest else now + min(FIRST_LOCK * (1 << min(rounds - 1, 10)), LONGEST_LOCK)


def _lock(by_user: Iterable[Record], by_card: Iterable[Record], now: datetime) -> PinLock | None:
    ends = [(row.locks_user_until, row.id) for row in by_user] + [
        (row.locks_card_until, row.id) for row in by_card
    ]
    running = [(until, guess_id) for until, guess_id in ends if until and until > now]
    return PinLock(*max(running)) if running else None
