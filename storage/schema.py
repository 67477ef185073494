"""Brings a database up to this release, and refuses one that it must not touch."""

import asyncio
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, insert, inspect, select
from sqlalchemy.exc import OperationalError
from sqlmodel import SQLModel, col

from storage import postgres, rights
from storage.database import Database, StorageError, check_sqlite_version
from storage.tables import KeyRow


def alembic_config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    return config


async def migrate(db: Database) -> None:
    """All or nothing, and safe when several processes start together."""
    if db.file:
        check_sqlite_version()
        await _prepare_file(db, db.file)
    with postgres.long_work():
        async with db.transaction(lock="schema") as connection:
            await connection.run_sync(_upgrade, db)


async def is_current(db: Database) -> bool:
    """Whether no migration is waiting. Writes nothing, and raises where `migrate` or a write would fail."""
    if db.file:
        check_sqlite_version()
        rights.check_file(db.file)
        if not db.file.exists():
            return False
    async with db.connect() as connection:
        return await connection.run_sync(_examine, db)


async def exists(db: Database) -> bool:
    """Whether there is an up-to-date database, under any key."""
    if db.file and not db.file.exists():
        return False
    async with db.connect() as connection:
        return await connection.run_sync(lambda sync: _revision(sync) == _scripts(sync).get_current_head())


async def has_our_key(db: Database) -> bool:
    """Whether the database is encrypted with this process's key."""
    return [row.fingerprint for row in await db.rows(select(col(KeyRow.fingerprint)))] == [
        db.vault.fingerprint
    ]


def _scripts(connection: Connection) -> ScriptDirectory:
    return ScriptDirectory.from_config(alembic_config(connection))


def _revision(connection: Connection) -> str | None:
    revision = MigrationContext.configure(connection).get_current_revision()
    if revision and revision not in {script.revision for script in _scripts(connection).walk_revisions()}:
        raise StorageError(
            f"The database is from a newer release of pubhub-bot (schema {revision}). Nothing was changed. "
            "Run that release, or restore a backup from before the upgrade."
        )
    return revision


def _is_head(connection: Connection, db: Database) -> bool:
    revision = _revision(connection)
    if revision is None:
        _refuse_foreign_tables(connection)
        return False
    if fingerprint := connection.scalar(select(col(KeyRow.fingerprint))):
        db.use_key(fingerprint)
    return revision == _scripts(connection).get_current_head()


def _refuse_foreign_tables(connection: Connection) -> None:
    found = inspect(connection)
    if taken := SQLModel.metadata.tables.keys() & found.get_table_names(found.default_schema_name):
        raise StorageError(
            f"The database has tables that the bot did not make: {', '.join(sorted(taken))}. "
            "Set DATABASE_URL to a database of the bot's own."
        )


def _examine(connection: Connection, db: Database) -> bool:
    if not db.file:
        rights.check_tables(connection)
    is_head = _is_head(connection, db)
    if not db.file and not is_head:
        rights.check_migrating(connection)
    return is_head


def _upgrade(connection: Connection, db: Database) -> None:
    if not _is_head(connection, db):
        command.upgrade(alembic_config(connection), "head")
    if connection.scalar(select(col(KeyRow.id))) is None:
        connection.execute(insert(KeyRow).values(id=1, fingerprint=db.vault.fingerprint))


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
