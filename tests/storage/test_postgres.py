"""PostgreSQL behind a pooler, and behind a network that drops connections without a word."""

import asyncio
from contextlib import aclosing, suppress
from urllib.parse import urlsplit

import pytest
from sqlalchemy import text
from sqlalchemy.exc import OperationalError

from storage import postgres, rotation, schema
from storage.database import Database
from storage.vault import Vault
from tests.world import SECRET_KEY

pytestmark = pytest.mark.parametrize("database_url", ["postgresql", "pgbouncer"], indirect=True)


class Relay:
    """Forwards TCP on loopback. A connection that has gone silent passes nothing on, not even its end."""

    def __init__(self, port):
        self.port, self.writers, self.silent = port, [], set()

    def go_silent(self):
        self.silent.update(self.writers)

    async def accept(self, reader, writer):
        server_reader, server_writer = await asyncio.open_connection("127.0.0.1", self.port)
        self.writers += [writer, server_writer]
        await asyncio.gather(self.forward(reader, server_writer), self.forward(server_reader, writer))

    async def forward(self, reader, writer):
        with suppress(ConnectionError):
            while data := await reader.read(65536):
                if writer not in self.silent:
                    writer.write(data)
        if writer not in self.silent:
            writer.close()


@pytest.fixture
async def relay(database_url):
    relay = Relay(urlsplit(database_url).port)
    server = await asyncio.start_server(relay.accept, "127.0.0.1", 0)
    relay.url = database_url.replace(f":{relay.port}/", f":{server.sockets[0].getsockname()[1]}/")
    yield relay
    server.close()
    for writer in relay.writers:
        writer.close()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(postgres, "SILENT_SECONDS", 0.6)
    monkeypatch.setattr(postgres, "ABANDONED_SECONDS", 1)


async def test_many_patrons_borrow_at_once_and_the_key_is_rotated(world, database_url, free):
    await world.start(DATABASE_URL=f"{database_url}?application_name=bot&timezone=UTC")
    patrons = [await world.patron() for _ in range(6)]
    await asyncio.gather(*(patron.forges("borrow", free) for patron in patrons))
    assert [len(patron.card.loans) for patron in patrons] == [1] * 6
    outcome = await world.services.reminders.full_pass()
    assert (outcome.cards, outcome.failures) == (6, 0)
    assert await schema.is_current(world.db)
    assert await rotation.rotate(world.db, Vault(SECRET_KEY.upper())) >= 12


async def test_commands_and_the_scheduler_get_past_silent_connections(relay, world, patron, free, impatient):
    await world.start(DATABASE_URL=relay.url)

    async def whole_pool_goes_silent():
        await asyncio.gather(*(world.db.rows(text("SELECT pg_sleep(0.02)")) for _ in range(10)))
        relay.go_silent()

    await whole_pool_goes_silent()
    assert "You have borrowed" in await patron.borrows(free)
    await whole_pool_goes_silent()
    outcome = await world.services.reminders.full_pass()
    assert (outcome.cards, outcome.failures) == (1, 0)


async def test_a_transaction_that_goes_silent_fails_whole_and_frees_its_lock(relay, impatient):
    async with aclosing(Database(relay.url, SECRET_KEY)) as db:
        await db.change(text("CREATE TABLE note (id int)"))

        async def write(number, meanwhile):
            async with db.transaction(lock="notes") as connection:
                await connection.execute(text("INSERT INTO note VALUES (:number)"), {"number": number})
                meanwhile()

        with pytest.raises(OperationalError):
            await write(1, relay.go_silent)
        await write(2, lambda: None)
        assert await db.rows(text("SELECT id FROM note")) == [(2,)]


async def test_slow_work_is_not_taken_for_silence(database_url, impatient):
    async with aclosing(Database(database_url, SECRET_KEY)) as db:

        async def pause_in_long_work():
            with postgres.long_work():
                async with db.transaction() as connection:
                    await asyncio.sleep(1.5)
                    return await connection.scalar(text("SELECT 2"))

        slow_statement = db.change(text("SELECT pg_sleep(1.5)"))
        assert await asyncio.gather(slow_statement, pause_in_long_work()) == [1, 2]
