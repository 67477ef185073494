import asyncio
import sqlite3
from contextlib import aclosing, closing
from datetime import timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import select, text
from sqlmodel import SQLModel

from storage import retention, rotation, schema
from storage.database import Database, StorageError, WrongKey
from storage.vault import Vault
from tests.world import SECRET_KEY

pytestmark = pytest.mark.both_databases

NEW_KEY = "another-key-0123456789-0123456789-0123456789"


async def contents(db):
    return {name: await db.rows(select(table)) for name, table in SQLModel.metadata.tables.items()}


@pytest.fixture
async def busy(world, patron, free, out):
    """A patron who has left a row in every table that can hold one of theirs."""
    await patron.sets(email="sample@example.org")
    await patron.borrows(free)
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    await patron.forges("borrow", out)
    await patron.forges("watch", f"{world.isbn('Kun en spillemand')}:0")
    await patron.says("/library import Lykke-Per")
    await patron.links(pin="0000")
    await patron.opens_home()
    await world.librarian().says(f"/library lookup <@{patron.id}>")
    world.lender.make_ready(world.lender.reserve(patron.card, world.isbn("Ludvigsbakke")))
    await world.passes(minutes=1)
    return patron


async def test_processes_that_start_together_migrate_to_exactly_the_models(database_url):
    databases = [Database(database_url, SECRET_KEY) for _ in range(4)]
    await asyncio.gather(*map(schema.migrate, databases))
    async with databases[0].connect() as connection:
        differences = await connection.run_sync(
            lambda sync: compare_metadata(MigrationContext.configure(sync), SQLModel.metadata)
        )
    await asyncio.gather(*(db.aclose() for db in databases))
    assert differences == []


async def test_only_its_owner_can_open_a_new_sqlite_file(tmp_path):
    async with aclosing(Database(f"sqlite:///{tmp_path}/bot.db", SECRET_KEY)) as db:
        await schema.migrate(db)
        assert {file.stat().st_mode & 0o777 for file in tmp_path.glob("bot.db*")} == {0o600}


async def test_nothing_readable_is_stored(world, busy, free, out):
    stored = str(await contents(world.db))
    for secret in (
        busy.card.card,
        busy.card.pin,
        "sample@example.org",
        free,
        out,
        busy.card.loans[0].order,
        "Lykke",
        "spillemand",
        world.isbn("Kun en spillemand"),
    ):
        assert secret not in stored


async def test_a_wrong_key_and_a_newer_schema_are_refused_and_change_nothing(world, busy, database_url):
    before = await contents(world.db)
    async with aclosing(Database(database_url, NEW_KEY)) as db:
        with pytest.raises(WrongKey):
            await schema.migrate(db)
    await world.db.change(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(StorageError, match="newer release"):
        await schema.migrate(world.db)
    assert await contents(world.db) == before


async def test_a_rotation_can_be_interrupted_and_keeps_everything(world, busy, monkeypatch):
    export, before = (await busy.says("/library export")).text, await contents(world.db)
    interrupted, seals = Vault(NEW_KEY), iter(range(2))
    monkeypatch.setattr(interrupted, "seal", lambda content: b"x" * next(seals, "interrupted"))
    with pytest.raises(TypeError):
        await rotation.rotate(world.db, interrupted)
    assert await contents(world.db) == before

    assert await rotation.rotate(world.db, Vault(NEW_KEY)) == 6
    assert await rotation.rotate(world.db, Vault(NEW_KEY)) is None
    with pytest.raises(WrongKey):  # A process that was left running cannot write under the old key.
        await world.services.linking.prove(busy.id, busy.card.card, "0000")
    await world.start(SECRET_KEY=NEW_KEY)
    assert (await busy.says("/library export")).text == export
    await world.services.reminders.full_pass()
    assert len(busy.dms) == 1
    assert f"<@{busy.id}>" in await world.librarian().says(f"/library lookup {busy.card.card}")


async def test_each_kind_of_row_is_kept_for_its_stated_time(world, busy):
    gone_after, began = {}, world.clock()
    await world.people.event({"type": "user_change", "user": busy.account | {"deleted": True}})
    await world.idle()
    for day in (*range(32), 179, 180):
        world.clock.now = began + timedelta(days=day)
        await retention.enforce(world.db, world.clock())
        for name, rows in (await contents(world.db)).items():
            if not rows:
                gone_after.setdefault(name, day)
    assert gone_after == {
        "invitation": 0,
        "pending_login": 0,
        "upload_link": 0,
        "title_check": 0,
        "list_import": 1,
        **dict.fromkeys(("login_token", "remembered", "wish"), 0),
        "incident": 0,
        "loan_intent": 1,
        "seen_event": 2,
        "pin_guess": 7,
        "audit": 180,
        **dict.fromkeys(("notice", "refusal", "auto_borrow", "watch", "card", "patron"), 30),
    }


async def test_unlinking_leaves_only_what_the_confirmation_names(world, busy):
    await busy.says("/library unlink")
    await busy.clicks("Unlink and erase")
    left = {name for name, rows in (await contents(world.db)).items() if rows}
    assert left == {"pin_guess", "audit", "tally", "seen_event", "secret_key"}
    assert busy.id not in str(await contents(world.db))


async def test_a_backup_made_while_running_restores_whole(world, busy, request, tmp_path):
    export = (await busy.says("/library export")).text
    if world.db.file:
        with (
            closing(sqlite3.connect(world.db.file)) as live,
            closing(sqlite3.connect(tmp_path / "b.db")) as backup,
        ):
            live.backup(backup)
        restored = f"sqlite:///{tmp_path}/b.db"
    else:
        cluster = request.getfixturevalue("cluster")
        restored = cluster.new_database()
        cluster.restore(cluster.dump(world.settings["DATABASE_URL"]), restored)
    await world.start(DATABASE_URL=restored)
    assert (await busy.says("/library export")).text == export


async def test_someone_with_settings_and_no_card_is_erased_after_deactivation_too(world):
    person = world.person()
    await person.sets(email="sample@example.org")
    await world.people.event({"type": "user_change", "user": person.account | {"deleted": True}})
    await world.idle()
    world.clock.advance(days=30)
    await retention.enforce(world.db, world.clock())
    assert (await contents(world.db))["patron"] == []


async def test_the_export_speaks_the_patrons_language_throughout(world, busy):
    await busy.sets(language="da")
    export = await busy.says("/library export")
    for fact in (
        "Sprog: Dansk",
        "Udfald: et lån gik igennem",
        "Type: en reservering er klar",
        "Type: opslag",
        "#135: alle",
    ):
        assert fact in export
    assert "_" not in export
