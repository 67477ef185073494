"""PostgreSQL connections that work behind a pooler, and that notice when the server has gone silent."""

import asyncio
import logging
import socket
import time
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, TypeVar

import psycopg
from psycopg.abc import PQGen
from psycopg.conninfo import make_conninfo
from sqlalchemy.ext.asyncio import AsyncEngine, create_async_engine

from storage import postgres_url

log = logging.getLogger(__name__)

SILENT_SECONDS = 3.0
ASKING_SECONDS = 2.0
ABANDONED_SECONDS = 5.0
LONGEST_STATEMENT_SECONDS = 300.0

# A pooler hides which server process is ours, so the statement is known by its age.
_IS_WORKING = """
    SELECT EXISTS (
        SELECT FROM pg_stat_activity
        WHERE datname = current_database() AND usename = session_user AND pid <> pg_backend_pid()
        AND state = 'active' AND wait_event_type IS DISTINCT FROM 'Client'
        AND extract(epoch FROM clock_timestamp() - query_start) BETWEEN %s AND %s
    )
"""
_is_long_work = ContextVar("is_long_work", default=False)
_Result = TypeVar("_Result")


def engine(url: str) -> AsyncEngine:
    """Its connections commit each statement by itself, until `begin` is sent."""
    parameters = postgres_url.parameters(url)
    return create_async_engine(
        "postgresql+psycopg://",
        async_creator=lambda: _connect(make_conninfo("", **parameters)),
        isolation_level="AUTOCOMMIT",
        execution_options={"preserve_rowcount": True},  # psycopg would forget an INSERT's.
        use_native_hstore=False,
        hide_parameters=True,
        pool_size=10,
        max_overflow=0,
        pool_timeout=5,
    )


def begin(lock: str | None) -> str:
    """What opens a transaction and takes its lock, in one round trip."""
    # The server cannot tell that a silent connection was given up, and would keep its locks for hours.
    seconds = LONGEST_STATEMENT_SECONDS if _is_long_work.get() else ABANDONED_SECONDS
    statements = ["BEGIN", f"SET LOCAL idle_in_transaction_session_timeout = {seconds * 1000:.0f}"]
    if lock:
        statements.append(f"SELECT pg_advisory_xact_lock({zlib.crc32(lock.encode()) >> 1})")
    return "; ".join(statements)


@contextmanager
def long_work() -> Iterator[None]:
    """For a migration or a key rotation, in which no pause of under five minutes is taken for silence."""
    token = _is_long_work.set(True)
    try:
        yield
    finally:
        _is_long_work.reset(token)


class _WatchedConnection(psycopg.AsyncConnection[Any]):
    """Hangs up when an answer is late and the server, asked on a new connection, is not working on it."""

    conninfo = ""

    async def wait(self, gen: PQGen[_Result], *args: Any, **kwargs: Any) -> _Result:  # noqa: ANN401
        began = time.monotonic()
        watching: list[asyncio.Task[None]] = []
        timer = asyncio.get_running_loop().call_later(
            LONGEST_STATEMENT_SECONDS if _is_long_work.get() else SILENT_SECONDS,
            lambda: watching.append(asyncio.create_task(self._watch(began))),
        )
        try:
            return await super().wait(gen, *args, **kwargs)
        finally:
            timer.cancel()
            for task in watching:
                task.cancel()

    async def _watch(self, began: float) -> None:
        while time.monotonic() - began < LONGEST_STATEMENT_SECONDS:
            if not await self._is_server_working(began):
                break
            await asyncio.sleep(SILENT_SECONDS / 3)
        await asyncio.sleep(SILENT_SECONDS / 10)  # An answer may be on its way.
        log.warning("A database connection has gone silent, and is replaced")
        _shut_down(self)

    async def _is_server_working(self, began: float) -> bool:
        try:
            async with asyncio.timeout(ASKING_SECONDS):
                other = await psycopg.AsyncConnection.connect(self.conninfo, autocommit=True)
            # Not by cancelling: psycopg would then wait for the server to confirm it.
            timer = asyncio.get_running_loop().call_later(ASKING_SECONDS, _shut_down, other)
            try:
                ages = (SILENT_SECONDS / 3, time.monotonic() - began + 1)
                answer = await other.execute(_IS_WORKING, ages)
                return await answer.fetchone() == (True,)
            finally:
                timer.cancel()
                await other.close()
        except (psycopg.Error, TimeoutError):
            return False


def _shut_down(connection: psycopg.AsyncConnection[Any]) -> None:
    """Whoever waits on the connection then gets the error of a lost one."""
    with suppress(OSError, psycopg.Error):
        borrowed = socket.socket(fileno=connection.fileno())
        try:
            borrowed.shutdown(socket.SHUT_RDWR)
        finally:
            borrowed.detach()  # libpq closes it.


async def _connect(conninfo: str) -> _WatchedConnection:
    # No prepared statements: a pooler may give each transaction another server process.
    connection = await _WatchedConnection.connect(conninfo, autocommit=True, prepare_threshold=None)
    connection.conninfo = conninfo
    if not (connection.info.parameter_status("DateStyle") or "ISO").startswith("ISO"):
        await connection.execute("SET DateStyle = ISO")  # psycopg reads times in no other style.
    return connection
