"""Brings a database up to this release, and refuses one that it must not touch."""

import asyncio
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, insert, select
from sqlalchemy.exc import OperationalError
from sqlmodel import col

from storage.database import Database, StorageError, WrongKey
from storage.tables import KeyRow


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config


async def migrate(db: Database) -> None:
    """All or nothing, and safe when several processes start together."""
    if db.file:
        await _prepare_file(db, db.file)
    async with db.transaction(lock="schema") as connection:
        await connection.run_sync(_upgrade, db.vault.fingerprint)


async def is_current(db: Database) -> bool:
    """Whether no migration is waiting. Writes nothing, and raises what `migrate` would refuse."""
    if db.file and not db.file.parent.is_dir():
        raise StorageError(f"The folder of the database, {db.file.parent}, does not exist. Create it.")
    return await _is_head(db, db.vault.fingerprint)


async def exists(db: Database) -> bool:
    """Whether there is an up-to-date database, under any key."""
    return await _is_head(db, None)


async def has_our_key(db: Database) -> bool:
    return [row.fingerprint for row in await db.rows(select(col(KeyRow.fingerprint)))] == [
        db.vault.fingerprint
    ]


async def _is_head(db: Database, fingerprint: str | None) -> bool:
    if db.file and not db.file.exists():
        return False
    async with db.connect() as connection:
        return await connection.run_sync(_inspect, fingerprint)


def _inspect(connection: Connection, fingerprint: str | None) -> bool:
    scripts = ScriptDirectory.from_config(alembic_config(connection))
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision is None:
        return False
    if revision not in {script.revision for script in scripts.walk_revisions()}:
        raise StorageError(
            f"The database is from a newer release of pubhub-bot (schema {revision}). Nothing was changed. "
            "Run that release, or restore a backup from before the upgrade."
        )
    if fingerprint and connection.scalar(select(col(KeyRow.fingerprint))) not in (None, fingerprint):
        raise WrongKey
    return revision == scripts.get_current_head()


def _upgrade(connection: Connection, fingerprint: str) -> None:
    if not _inspect(connection, fingerprint):
        command.upgrade(alembic_config(connection), "head")
    if connection.scalar(select(col(KeyRow.id))) is None:
        connection.execute(insert(KeyRow).values(id=1, fingerprint=fingerprint))


async def _prepare_file(db: Database, file: Path) -> None:
    await asyncio.to_thread(file.touch, mode=0o600)
    for tries_left in reversed(range(50)):
        try:
            async with db.connect() as connection:
                await connection.exec_driver_sql("PRAGMA journal_mode=WAL")
        except OperationalError:
            # SQLite does not wait for its lock when two processes switch to WAL together.
            if not tries_left:
                raise
            await asyncio.sleep(0.1)
        else:
            return
