"""The titles that were not to be had today, so that no one else's watch asks again. A row names no one."""

from collections.abc import Collection
from datetime import datetime

from sqlalchemy import select
from sqlmodel import col

from storage.database import Database
from storage.tables import TitleCheckRow


async def checked_today(db: Database, names: Collection[str], now: datetime) -> set[str]:
    """Those of the names whose last check still holds."""
    by_hash = {db.vault.index(name): name for name in names}
    title_hash = col(TitleCheckRow.title_hash)
    query = select(title_hash).where(title_hash.in_(by_hash), col(TitleCheckRow.expires_at) > now)
    return {by_hash[row.title_hash] for row in await db.rows(query)}


async def record(db: Database, names: Collection[str], until: datetime) -> None:
    """Note that the titles are not to be had, so that no one asks again until then."""
    if names:
        upsert = db.insert(TitleCheckRow).on_conflict_do_update(
            index_elements=["title_hash"], set_={"expires_at": until}
        )
        rows = [{"title_hash": db.vault.index(name), "expires_at": until} for name in sorted(names)]
        async with db.sealing() as connection:
            await connection.execute(upsert, rows)
