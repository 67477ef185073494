"""What a release has stored must open, whole, in every later one."""

import sqlite3
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from storage import auto_borrows, cards, guesses, intents, notices, patrons


async def test_schema_0001_opens_whole(world, tmp_path, free):
    with closing(sqlite3.connect(tmp_path / "old.db")) as old:
        old.executescript(Path(__file__).with_name("schema-0001.sql").read_text())
    await world.start(DATABASE_URL=f"sqlite:///{tmp_path}/old.db")
    db = world.db
    patron = await patrons.find(db, await cards.holder_of_number(db, "0101900001"))
    assert (patron.user_id, patron.preferences.email, patron.profile.locale) == (
        "U0001",
        "sample@example.org",
        "en-US",
    )
    assert (await intents.find(db, patron.card, free)).result == intents.MADE
    assert [each.kind for each in await notices.of_card(db, patron.card)] == ["ready"]
    assert len(await auto_borrows.of_card(db, patron.card)) == 1
    assert (await guesses.count(db, "U0001", "0101900001", world.clock())).tries_left == 1


@pytest.mark.both_databases
@pytest.mark.parametrize("reminder_arrived", [True, False])
async def test_what_0001_left_in_doubt_is_settled_once_and_outlasts_a_login(
    world, request, tmp_path, free, reminder_arrived
):
    dump = (
        Path(__file__)
        .with_name(f"in-doubt-0001.{'sqlite' if world.db.file else 'postgresql'}.sql")
        .read_text()
    )
    if world.db.file:
        url = f"sqlite:///{tmp_path}/old.db"
        with closing(sqlite3.connect(tmp_path / "old.db")) as old:
            old.executescript(dump)
    else:
        cluster = request.getfixturevalue("cluster")
        url = cluster.new_database()
        cluster.restore(dump, url)
    person = world.person()
    world.lender.lend(person.card, world.isbn("Ved Vejen")).age(world.clock() + timedelta(2))
    world.lender.lend(person.card, free)

    await world.start(DATABASE_URL=url, **world.login_settings())
    (notice,) = await notices.of_card(world.db, (await patrons.find(world.db, person.id)).card)
    if reminder_arrived:
        metadata = {"event_payload": {"key": notice.message}}
        world.slack.add_message(f"D{person.id}", {"text": "Your loan ends soon", "metadata": metadata})
    await person.logs_in()
    await world.passes(hours=1)

    assert sum("ends soon" in dm for dm in person.dms) == 1
    assert sum("The loan went through" in dm for dm in person.dms) == 1
    assert "Loans (2)" in await person.opens_home()
    assert world.pubhub.calls["CreateLoan"] == 0
