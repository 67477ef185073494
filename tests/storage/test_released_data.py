"""What a release has stored must open, whole, in every later one."""

import sqlite3
from contextlib import closing
from pathlib import Path

from storage import auto_borrows, guesses, intents, notices, patrons


async def test_schema_0001_opens_whole(world, tmp_path, free):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("schema-0001.sql").read_text())
    await world.start(DATABASE_URL=f"sqlite:///{tmp_path}/old.db")
    db = world.db
    patron = await patrons.find(db, await patrons.holder_of_number(db, "0101900001"))
    assert (patron.user_id, patron.preferences.email, patron.profile.locale) == (
        "U0001",
        "sample@example.org",
        "en-US",
    )
    assert (await intents.find(db, patron.card, free)).result == intents.MADE
    assert [each.kind for each in await notices.of_card(db, patron.card)] == ["ready"]
    assert len(await auto_borrows.of_card(db, patron.card)) == 1
    assert (await guesses.count(db, "U0001", "0101900001", world.clock())).tries_left == 1
