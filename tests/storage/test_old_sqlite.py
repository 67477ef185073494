import sqlite3

import aiosqlite
import pytest
from sqlalchemy import Engine, event

from storage import schema
from storage.database import StorageError


def pretend(monkeypatch, *version):
    for module in (sqlite3, sqlite3.dbapi2, aiosqlite):
        monkeypatch.setattr(module, "sqlite_version_info", version)


async def test_linking_borrowing_and_a_lookup_send_no_returning(world, free, monkeypatch):
    pretend(monkeypatch, 3, 24, 0)
    await world.start()
    statements = []

    def note(connection, cursor, statement, *_):
        statements.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    patron = await world.patron()
    assert "You have borrowed" in await patron.borrows(free)
    assert patron.card.support_id in await world.librarian().says(f"/library lookup <@{patron.id}>")
    event.remove(Engine, "before_cursor_execute", note)
    assert [each for each in statements if "RETURNING" in each] == []


@pytest.mark.parametrize("start", [schema.migrate, schema.is_current])
async def test_a_sqlite_without_upserts_is_refused_in_words(world, monkeypatch, start):
    pretend(monkeypatch, 3, 23, 1)
    with pytest.raises(StorageError, match=r"needs 3\.24 or later"):
        await start(world.db)
