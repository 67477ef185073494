"""Connections and transactions, alike on SQLite and PostgreSQL."""

import asyncio
import sqlite3
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, nullcontext
from pathlib import Path
from typing import Any

import psycopg
from sqlalchemy import (
    Connection,
    CursorResult,
    Executable,
    NullPool,
    Row,
    create_engine,
    event,
    make_url,
    select,
    text,
)
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.engine.interfaces import DBAPIConnection
from sqlalchemy.exc import DBAPIError, SQLAlchemyError
from sqlalchemy.ext.asyncio import AsyncConnection, AsyncEngine, create_async_engine
from sqlmodel import SQLModel, col

from storage import postgres
from storage.tables import KeyRow
from storage.vault import Vault

Record = Row[*tuple[Any, ...]]
DATABASE_ERRORS = (SQLAlchemyError, psycopg.Error, OSError)
OLDEST_SQLITE = (3, 24)  # The first with ON CONFLICT.


class StorageError(Exception):
    """The database cannot be used as it is. The text says why, and what to do."""


class WrongKey(StorageError):
    """The database is encrypted with another SECRET_KEY."""

    def __init__(self) -> None:
        super().__init__(
            "SECRET_KEY is not the key that this database is encrypted with. Nothing was changed. "
            "Set the right key; to change keys, use `pubhub-bot rotate-key`."
        )


def describe(error: Exception) -> str:
    """The driver's reason, without the query. For the operator's terminal, not for the log."""
    reason = getattr(error, "orig", None) or error
    return str(reason).partition("\n")[0] or type(reason).__name__


def inserted_id(result: CursorResult[*tuple[Any, ...]]) -> int:
    """The id of the row that an INSERT made. SQLite has no RETURNING before 3.35."""
    key: Any = result.inserted_primary_key
    return int(key[0])


class Database:
    """The store, and the vault that seals what is in it."""

    def __init__(self, url: str, secret_key: str, other_spellings: Sequence[str] = ()) -> None:
        self.vault = Vault(secret_key)
        self._vaults = [self.vault, *map(Vault, other_spellings)]
        self.file = Path(make_url(url).database or "") if url.startswith("sqlite") else None
        self._engine = _sqlite(self.file) if self.file else postgres.engine(url)
        # SQLite takes one writer at a time, and makes the others sleep and try again. A queue is faster.
        self._writer = asyncio.Lock() if self.file else nullcontext()
        self._reader: Connection | None = None
        self._waiting: dict[Executable, list[Mapping[str, object]]] = {}
        self._committing = asyncio.Lock()

    async def aclose(self) -> None:
        if self._reader:
            self._reader.close()
        await self._engine.dispose()

    def use_key(self, fingerprint: str | None) -> None:
        """Go on with the spelling of the key that has this fingerprint, or raise WrongKey."""
        for vault in self._vaults:
            if vault.fingerprint == fingerprint:
                self.vault = vault
                return
        raise WrongKey

    def connect(self) -> AsyncConnection:
        """A connection outside any transaction."""
        return self._engine.connect()

    async def rows(
        self, query: Executable, parameters: Mapping[str, object] | None = None
    ) -> Sequence[Record]:
        if self.file:
            # A WAL reader waits for no writer, so it is read in place: handing it to a thread costs more.
            self._reader = self._reader or _sqlite_reader(self.file)
            return self._reader.execute(query, parameters).all()
        async with self._engine.connect() as connection:
            return (await _execute_first(connection, query, parameters)).all()

    async def change(self, statement: Executable) -> int:
        """Run one write, and return how many rows it touched."""
        async with self.transaction() as connection:
            return (await connection.execute(statement)).rowcount

    async def change_with_others(self, statement: Executable, parameters: Mapping[str, object]) -> None:
        """For a write that may be lost. On SQLite, those that wait together share one commit and its fate."""
        self._waiting.setdefault(statement, []).append(parameters)
        async with self._committing if self.file else nullcontext():
            if batch := self._waiting.pop(statement, None):
                async with self.transaction() as connection:
                    await connection.execute(statement, batch)

    @asynccontextmanager
    async def transaction(self, lock: str | None = None) -> AsyncIterator[AsyncConnection]:
        """A write transaction. Those that name the same lock run one at a time, across processes."""
        begin = "BEGIN IMMEDIATE" if self.file else postgres.begin(lock)
        async with self._writer, self._engine.connect() as connection:
            await _execute_first(connection, text(begin))
            yield connection
            await connection.commit()

    @asynccontextmanager
    async def sealing(self, lock: str | None = None) -> AsyncIterator[AsyncConnection]:
        """A transaction that writes sealed data. A process left running through a key rotation stops here."""
        async with self.transaction(lock) as connection:
            fingerprint = await connection.scalar(select(col(KeyRow.fingerprint)).with_for_update(read=True))
            if fingerprint != self.vault.fingerprint:
                raise WrongKey
            yield connection

    def insert(self, table: type[SQLModel]) -> sqlite.Insert | postgresql.Insert:
        """An INSERT that can say what to do on a conflict."""
        return sqlite.insert(table) if self.file else postgresql.insert(table)

    async def forget_deleted(self) -> None:
        """Empty SQLite's write-ahead log, which still holds deleted rows."""
        if self.file:
            async with self._writer, self._engine.connect() as connection:
                await connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")


def check_sqlite_version() -> None:
    """Raise StorageError if this Python's SQLite cannot run the bot's statements."""
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        raise StorageError(
            f"This Python has SQLite {sqlite3.sqlite_version}, and the bot needs "
            f"{OLDEST_SQLITE[0]}.{OLDEST_SQLITE[1]} or later. Upgrade it, or set DATABASE_URL to PostgreSQL."
        )


async def _execute_first(
    connection: AsyncConnection, statement: Executable, parameters: Mapping[str, object] | None = None
) -> CursorResult[*tuple[Any, ...]]:
    """A read or a BEGIN is safe to repeat, so it finds a dead pooled connection without a ping."""
    try:
        return await connection.execute(statement, parameters)
    except DBAPIError as error:
        if not error.connection_invalidated:
            raise
    await connection.rollback()  # SQLAlchemy now replaces this connection, and all that are as old.
    return await connection.execute(statement, parameters)


def _sqlite(file: Path) -> AsyncEngine:
    engine = create_async_engine(
        f"sqlite+aiosqlite:///{file}", hide_parameters=True, connect_args={"timeout": 15}, max_overflow=0
    )

    @event.listens_for(engine.sync_engine, "connect")
    def configure(connection: DBAPIConnection, _: object) -> None:
        cursor = connection.cursor()
        for pragma in ("foreign_keys=ON", "secure_delete=ON", "synchronous=FULL"):
            cursor.execute(f"PRAGMA {pragma}")
        cursor.close()

    return engine


def _sqlite_reader(file: Path) -> Connection:
    options = {"hide_parameters": True, "isolation_level": "AUTOCOMMIT", "poolclass": NullPool}
    return create_engine(f"sqlite:///{file}", **options).connect()
