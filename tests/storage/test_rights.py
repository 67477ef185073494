"""What `doctor` asks of the database fails wherever a start or a write would."""

import os
import tempfile
from contextlib import aclosing, contextmanager
from pathlib import Path

import pytest
from sqlalchemy import text

from storage import schema
from storage.database import DATABASE_ERRORS, Database, StorageError
from tests.world import SECRET_KEY


@contextmanager
def without_root():
    """Root may write anywhere."""
    user = os.geteuid()
    os.seteuid(user or 65534)
    try:
        yield
    finally:
        os.seteuid(user)


async def on(url, action):
    async with aclosing(Database(url, SECRET_KEY)) as db:
        return await action(db)


async def run(url, statements):
    await on(url, lambda db: db.change(text(statements)))


@pytest.mark.parametrize(("locked", "is_migrated"), [(".", False), (".", True), ("bot.db", True)])
async def test_an_unwritable_folder_or_file_is_named(locked, is_migrated):
    with tempfile.TemporaryDirectory() as name:
        folder, url = Path(name), f"sqlite:///{name}/bot.db"
        if is_migrated:
            await on(url, schema.migrate)
        for path in (folder, *folder.iterdir()):  # noqa: ASYNC240
            path.chmod(0o555 if path == folder / locked else 0o777)
        with without_root(), pytest.raises(StorageError, match=f"cannot write to {folder / locked}\\. "):
            await on(url, schema.is_current)


@pytest.fixture
async def urls(cluster):
    """Of one database, for its owner and for a role with no rights in it."""
    owner = cluster.new_database()
    role = f"guest_{owner.rpartition('/')[2]}"
    await run(owner, f"CREATE ROLE {role} LOGIN; REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    return owner, owner.replace("bot@", f"{role}@")


async def test_a_role_needs_create_until_the_database_is_migrated(urls):
    owner, guest = urls
    with pytest.raises(StorageError, match="CREATE"):
        await on(guest, schema.is_current)
    with pytest.raises(DATABASE_ERRORS):
        await on(guest, schema.migrate)
    await run(owner, "GRANT CREATE ON SCHEMA public TO PUBLIC")
    assert await on(guest, schema.is_current) is False
    await on(guest, schema.migrate)
    await run(owner, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    assert await on(guest, schema.is_current) is True


async def test_a_role_needs_rights_on_the_tables_and_their_sequences(urls):
    owner, guest = urls
    await on(owner, schema.migrate)
    for lacking, grant in (
        ("SELECT on alembic_version", "SELECT ON ALL TABLES"),
        ("INSERT on .*card", "INSERT, UPDATE, DELETE ON ALL TABLES"),
        ("USAGE on .*audit_id_seq", "USAGE ON ALL SEQUENCES"),
    ):
        with pytest.raises(StorageError, match=lacking):
            await on(guest, schema.is_current)
        await run(owner, f"GRANT {grant} IN SCHEMA public TO PUBLIC")
    assert await on(guest, schema.is_current) is True
    await on(guest, schema.migrate)
    with pytest.raises(StorageError, match="read-only"):
        await on(f"{guest}?default_transaction_read_only=on", schema.is_current)


@pytest.mark.both_databases
async def test_the_tables_of_another_program_are_refused(database_url):
    await run(database_url, "CREATE TABLE card (id int)")
    for start in (schema.is_current, schema.migrate):
        with pytest.raises(StorageError, match="did not make: card"):
            await on(database_url, start)
