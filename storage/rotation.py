"""Re-encrypts everything under a new SECRET_KEY."""

from sqlalchemy import Table, bindparam, select, update
from sqlalchemy.ext.asyncio import AsyncConnection
from sqlmodel import SQLModel, col

from storage.database import Database, WrongKey
from storage.tables import KeyRow
from storage.vault import Vault

_BATCH = 1000
_HASH_OF = {"number_hash": "number", "user_hash": "user_id"}


async def rotate(db: Database, new: Vault) -> int | None:
    """One transaction, so an interruption leaves the old key whole. None if it was already done."""
    async with db.transaction() as connection:
        fingerprint = await connection.scalar(select(col(KeyRow.fingerprint)).with_for_update())
        if fingerprint == new.fingerprint:
            return None
        if fingerprint != db.vault.fingerprint:
            raise WrongKey
        total = 0
        for table in SQLModel.metadata.sorted_tables:
            if "sealed" in table.columns:
                total += await _reseal(connection, table, db.vault, new)
        await connection.execute(update(KeyRow).values(fingerprint=new.fingerprint))
    await db.forget_deleted()
    return total


async def _reseal(connection: AsyncConnection, table: Table, old: Vault, new: Vault) -> int:
    (key,) = table.primary_key
    hashes = [name for name in _HASH_OF if name in table.columns]
    first_page = select(table).where(table.c.sealed.is_not(None)).order_by(key).limit(_BATCH)
    page, total = first_page, 0
    while rows := (await connection.execute(page)).mappings().all():
        changes = []
        for row in rows:
            secret = old.unseal(row["sealed"])
            rehashed = {name: row[name] and new.index(secret[_HASH_OF[name]]) for name in hashes}
            changes.append({"which": row[key.name], "sealed": new.seal(secret), **rehashed})
        await connection.execute(update(table).where(key == bindparam("which")), changes)
        page, total = first_page.where(key > rows[-1][key.name]), total + len(rows)
    return total
