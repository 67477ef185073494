"""The books that patrons wait for. They belong to the person, and so outlast a change of card or lender."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import ColumnElement, Executable, delete, func, insert, select, update
from sqlmodel import col

from model.catalogue import Medium
from model.watches import MOST_WATCHES, WATCHED_FOR, Obstacle, Wait, Watch
from storage import schedule
from storage.database import Database, Record
from storage.tables import CardRow, WatchRow


async def of_patron(db: Database, user_id: str, now: datetime) -> tuple[Watch, ...]:
    """Newest first."""
    query = select(WatchRow).where(_running(user_id, now)).order_by(col(WatchRow.id).desc())
    return tuple(_from_row(db, row) for row in await db.rows(query))


async def add(db: Database, user_id: str, watch: Watch, check_at: datetime, now: datetime) -> bool:
    """Store the watch, in place of any of that name. False if the patron has no room for it."""
    watch_hash = db.vault.index(_name(user_id, watch.name))
    others = select(func.count()).where(_running(user_id, now), col(WatchRow.watch_hash) != watch_hash)
    values = {"check_at": check_at, "expires_at": now + WATCHED_FOR, "sealed": _sealed(db, user_id, watch)}
    earlier = (col(WatchRow.user_id) == user_id) & (col(WatchRow.watch_hash) == watch_hash)
    async with db.sealing(lock="watch") as connection:
        if (await connection.execute(others)).scalar_one() >= MOST_WATCHES:
            return False
        # It gets a new id, so that a message about the earlier one does not count as told of this one.
        await connection.execute(delete(WatchRow).where(earlier))
        await connection.execute(insert(WatchRow).values(user_id=user_id, watch_hash=watch_hash, **values))
        await connection.execute(schedule.wake(None, check_at).where(col(CardRow.user_id) == user_id))
    return True


async def save(db: Database, user_id: str, changed: Collection[Watch]) -> None:
    """Record what a check found. A watch that was stopped meanwhile stays stopped."""
    if changed:
        async with db.sealing() as connection:
            for watch in changed:
                values = {"check_at": watch.check_at, "sealed": _sealed(db, user_id, watch)}
                await connection.execute(update(WatchRow).where(col(WatchRow.id) == watch.id).values(values))


def make_due(user_id: str, now: datetime) -> Executable:
    """A statement that has all the patron's watches checked at the next visit."""
    return update(WatchRow).where(col(WatchRow.user_id) == user_id).values(check_at=now)


async def remove(db: Database, ended: Collection[Watch]) -> None:
    if ended:
        await db.change(delete(WatchRow).where(col(WatchRow.id).in_([watch.id for watch in ended])))


def _running(user_id: str, now: datetime) -> ColumnElement[bool]:
    return (col(WatchRow.user_id) == user_id) & (col(WatchRow.expires_at) > now)


def _name(user_id: str, name: str) -> str:
    """With the person in it, so that the hashes do not show who waits for the same book."""
    return f"{user_id} {name}"


def _sealed(db: Database, user_id: str, watch: Watch) -> bytes:
    until = watch.wait.until
    secret = {
        "watch": _name(user_id, watch.name),
        "title": watch.title,
        "authors": watch.authors,
        "medium": watch.medium.value,
        "isbn": watch.isbn,
        "asked_for": watch.name,
        "editions": watch.editions,
        "obstacle": watch.wait.obstacle.value,
        "expected": until.isoformat() if until else None,
    }
    return db.vault.seal(secret)


def _from_row(db: Database, row: Record) -> Watch:
    secret = db.vault.unseal(row.sealed)
    until = datetime.fromisoformat(secret["expected"]) if secret["expected"] else None
    return Watch(
        name=secret["asked_for"],
        wait=Wait(Obstacle(secret["obstacle"]), until),
        title=secret["title"],
        authors=tuple(secret["authors"]),
        isbn=secret["isbn"],
        medium=Medium(secret["medium"]),
        editions=tuple(secret["editions"]),
        id=row.id,
        check_at=row.check_at,
    )
