"""Re-encrypts everything under a new SECRET_KEY."""

from dataclasses import dataclass

from sqlalchemy import Table, bindparam, delete, func, select, update
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlmodel import SQLModel, col

from storage import postgres
from storage.database import Database
from storage.tables import KeyRow, TitleCheckRow
from storage.vault import Vault

_BATCH = 1000
_HASH_OF = {"number_hash": "number", "user_hash": "user_id", "wish_hash": "wish", "watch_hash": "watch"}


@dataclass
class Progress:
    """How many of the sealed rows a rotation has re-encrypted so far."""

    done: int = 0
    total: int = 0


async def rotate(db: Database, new: Vault, progress: Progress | None = None) -> int | None:
    """One transaction, so an interruption leaves the old key whole. None if it was already done."""
    progress = progress or Progress()
    tables = [table for table in SQLModel.metadata.sorted_tables if "sealed" in table.columns]
    with postgres.long_work():
        async with db.transaction() as connection:
            fingerprint = await connection.scalar(select(col(KeyRow.fingerprint)).with_for_update())
            if fingerprint == new.fingerprint:
                return None
            db.use_key(fingerprint)
            for table in tables:
                progress.total += (await connection.execute(select(func.count(table.c.sealed)))).scalar_one()
            for table in tables:
                await _reseal(connection, table, db.vault, new, progress)
            await connection.execute(delete(TitleCheckRow))  # It has only hashes, which cannot be remade.
            await connection.execute(update(KeyRow).values(fingerprint=new.fingerprint))
    await db.forget_deleted()
    return progress.done


async def _reseal(
    connection: AsyncConnection, table: Table, old: Vault, new: Vault, progress: Progress
) -> None:
    (key,) = table.primary_key
    hashes = [name for name in _HASH_OF if name in table.columns]
    first_page = select(table).where(table.c.sealed.is_not(None)).order_by(key).limit(_BATCH)
    page = first_page
    while rows := (await connection.execute(page)).mappings().all():
        changes = []
        for row in rows:
            secret = old.unseal(row["sealed"])
            rehashed = {name: row[name] and new.index(secret[_HASH_OF[name]]) for name in hashes}
            changes.append({"which": row[key.name], "sealed": new.seal(secret), **rehashed})
        await connection.execute(update(table).where(key == bindparam("which")), changes)
        page = first_page.where(key > rows[-1][key.name])
        progress.done += len(rows)
