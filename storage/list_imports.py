"""Each patron's latest import, and the lease that lets one job at a time work on it, across processes."""

import secrets
from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, select, update
from sqlmodel import col

from model.catalogue import Medium
from model.imports import Finding, Lease, ListedBook, ListImport
from model.patrons import Card
from storage.database import Database
from storage.tables import ListImportRow

KEPT_FOR = timedelta(hours=1)
LEASED_FOR = timedelta(minutes=2)


async def find(db: Database, user_id: str, now: datetime) -> ListImport | None:
    """The patron's latest import, unless it has run out."""
    is_it = (col(ListImportRow.user_id) == user_id) & (col(ListImportRow.expires_at) > now)
    rows = await db.rows(select(ListImportRow).where(is_it))
    if not rows:
        return None
    row = rows[0]
    stored = db.vault.unseal(row.sealed)["books"] if row.sealed else ()
    books = tuple(
        ListedBook(**each | {"finding": Finding(each["finding"]), "medium": Medium(each["medium"])})
        for each in stored
    )
    is_busy = row.busy_until is not None and row.busy_until > now
    return ListImport(row.run, books, is_busy, row.done, row.total)


async def begin(db: Database, card: Card, total: int, now: datetime) -> Lease | None:
    """Put a new import in the place of the last. None while a job is working on that."""
    lease = Lease(card.user_id, secrets.token_hex(6), secrets.token_hex(8))
    new = {"card_id": card.id, "run": lease.run, "total": total, "sealed": None, **_held(lease, 0, now)}
    row = db.insert(ListImportRow).values(user_id=card.user_id, **new)
    upsert = row.on_conflict_do_update(index_elements=["user_id"], set_=new, where=_is_idle(now))
    async with db.transaction() as connection:
        written = await connection.scalar(upsert.returning(col(ListImportRow.run)))
    return lease if written else None


async def resume(db: Database, user_id: str, run: str, total: int, now: datetime) -> Lease | None:
    """Take hold of an import again. None while a job is working on it, or if it is gone."""
    lease = Lease(user_id, run, secrets.token_hex(8))
    row = update(ListImportRow).where(_is_run(user_id, run), _is_idle(now))
    return lease if await db.change(row.values(total=total, **_held(lease, 0, now))) else None


async def renew(db: Database, lease: Lease, done: int, now: datetime) -> bool:
    """Note the progress. False if the import has been erased or taken over."""
    return await db.change(update(ListImportRow).where(_is_held(lease)).values(_held(lease, done, now))) > 0


async def release(db: Database, lease: Lease) -> None:
    """Give the lease back, and keep the import."""
    await db.change(update(ListImportRow).where(_is_held(lease)).values(lease=None, busy_until=None))


async def save(db: Database, lease: Lease, books: Sequence[ListedBook]) -> bool:
    """False if the import has been erased or taken over."""
    sealed = db.vault.seal({"books": [vars(book) | {"medium": book.medium.value} for book in books]})
    async with db.sealing() as connection:
        result = await connection.execute(update(ListImportRow).where(_is_held(lease)).values(sealed=sealed))
    return result.rowcount > 0


async def forget(db: Database, lease: Lease) -> None:
    """Delete the import that the lease is on."""
    await db.change(delete(ListImportRow).where(_is_held(lease)))
    await db.forget_deleted()


def _held(lease: Lease, done: int, now: datetime) -> dict[str, object]:
    return {"lease": lease.key, "busy_until": now + LEASED_FOR, "done": done, "expires_at": now + KEPT_FOR}


def _is_run(user_id: str, run: str) -> ColumnElement[bool]:
    return (col(ListImportRow.user_id) == user_id) & (col(ListImportRow.run) == run)


def _is_held(lease: Lease) -> ColumnElement[bool]:
    return (col(ListImportRow.user_id) == lease.user_id) & (col(ListImportRow.lease) == lease.key)


def _is_idle(now: datetime) -> ColumnElement[bool]:
    return col(ListImportRow.busy_until).is_(None) | (col(ListImportRow.busy_until) <= now)
