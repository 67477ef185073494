"""A login that lasts a day, or 30, and cannot be refreshed."""

from datetime import timedelta

import pytest
from sqlalchemy import select
from sqlmodel import SQLModel

from bot.sandbox.faults import Fault
from services.clock import COPENHAGEN
from storage import retention, rotation
from storage.vault import Vault
from tests.world import Browser

HALF_DAY = timedelta(hours=12)


@pytest.fixture
def lender_name():
    return "biblio"


def asks(person):
    return [dm for dm in person.dms if "Log in again" in dm]


async def test_a_command_answers_with_one_button_and_carries_on_by_single_sign_on(world, out):
    patron = world.person()
    async with Browser() as browser:
        await patron.logs_in(browser=browser)
        world.clock.advance(days=1)
        answer = await patron.says(f"/reserve {out}")
        assert answer.buttons == ["Log in"]
        await patron.logs_in(answer.url("Log in"), browser)
    assert not browser.was_asked
    assert "You are in the queue" in patron.seen[-1]


async def test_single_sign_on_is_accepted_only_for_the_same_person(world, patron, out):
    world.clock.advance(days=1)
    async with Browser() as browser:
        await world.person().logs_in(browser=browser)
        address = (await patron.says(f"/reserve {out}")).url("Log in")
        tokens = len(world.sandbox.login.tokens)
        assert "Someone else is logged in" in await patron.logs_in(address, browser)
        assert len(world.sandbox.login.tokens) == tokens
        assert "You are logged in" in await patron.logs_in(f"{address}?afresh", browser)
    assert list(patron.card.holds) == [out]


@pytest.mark.parametrize("has_own_token", [True, False])
async def test_search_details_the_wishlist_and_settings_need_no_token(world, patron, free, has_own_token):
    world.sandbox.login.grants_client_credentials = has_own_token
    world.clock.advance(days=1)
    assert "Ved Vejen" in await patron.says("/borrow herman bang")
    page = await patron.says(f"/borrow {free}")
    assert ("Lykke-Per" in page, page.buttons[0]) == (True, "Log in")
    assert "on your wishlist" in await patron.clicks("Add to wishlist")
    assert "Lykke-Per" in await patron.says("/library wishlist")
    assert "saved" in await patron.sets(quiet_from="22")


@pytest.mark.both_databases
@pytest.mark.parametrize("days", [1, 30])
async def test_the_shelf_and_the_reminders_outlast_the_token(world, free, days):
    world.sandbox.login.token_lifetime, world.lender.loan_days = timedelta(days), 35
    patron = await world.patron()
    await patron.borrows(free)
    world.lender.lend(patron.card, world.isbn("Ved Vejen"))  # In the app.
    await world.passes(days=days, hours=1, every=HALF_DAY)
    world.biblio.calls.clear()
    shelf = await patron.says("/library")
    assert "Loans (2)" in shelf
    assert "this is how things stood on" in shelf
    await world.passes(days=37 - days, every=HALF_DAY)
    assert ["Lykke-Per" in dm and "Ved Vejen" in dm for dm in patron.dms] == [True, True]
    assert world.biblio.calls["loans"] + world.biblio.calls["reservations"] == 0
    await retention.enforce(world.db, world.clock())
    export = await patron.says("/library export")
    assert ("Lykke-Per" in export, "Your login" in export) == (False, False)


async def test_a_token_that_dies_early_is_tried_once_and_is_no_outage(world, patron, free):
    world.lender.titles[free].out_until = world.clock() + timedelta(days=2)
    await patron.says(f"/reserve {free}")
    await world.passes(minutes=1)
    world.sandbox.login.tokens.clear()
    world.biblio.calls.clear()
    await world.passes(hours=10)
    await world.services.incidents.review()
    assert (world.biblio.calls.total(), world.support_channel, len(asks(patron))) == (1, [], 1)


async def test_a_new_login_is_asked_for_weekly_by_day_once_a_reservation_is_near(world, patron, out):
    await patron.says(f"/reserve {out}")  # Expected on 20 January.
    await world.passes(days=15, every=timedelta(hours=2))
    when = [type(world.clock()).fromtimestamp(float(dm.surface["ts"]), COPENHAGEN) for dm in asks(patron)]
    assert [(each.day, 8 <= each.hour < 21) for each in when] == [(17, True), (24, True)]
    world.lender.make_ready(world.lender.reserve(patron.card, world.isbn("Fru Marie Grubbe")))
    await patron.logs_in((await patron.clicks("Log in", asks(patron)[-1])).url("Log in"))
    await world.passes(minutes=1)
    assert "Fru Marie Grubbe" in patron.dms[-1]


async def test_the_asking_can_be_turned_off(world, patron, out):
    await patron.says(f"/reserve {out}")
    await patron.sets(kinds=["loans", "ready"])
    await world.passes(days=10, every=HALF_DAY)
    assert patron.dms == []


async def test_a_loan_in_doubt_waits_for_a_live_list(world, patron, free):
    world.clock.advance(hours=23, minutes=59, seconds=50)
    world.sandbox.biblio.list_delay = timedelta(seconds=20)
    world.biblio.add("create_loan", Fault.DROP_REPLY)
    assert "I will check" in await patron.borrows(free)
    await world.passes(hours=2)
    assert len(patron.dms) == len(asks(patron)) == 1
    await patron.logs_in()
    await world.passes(minutes=1)
    assert "The loan went through" in patron.dms[1]


async def test_staff_are_told_when_the_counts_are_not_live(world, patron, free):
    librarian = world.librarian()
    await patron.borrows(free)
    assert "E-books, at once: 1 of 5" in await librarian.says(
        f"/library lookup {patron.card.support_id.lower()}"
    )
    world.clock.advance(days=2)
    answer = await librarian.says(f"/library lookup {patron.card.support_id}")
    assert "E-books: 1" in answer
    assert "not live: the patron's login has run out. They are from 11 January 2027 at 10:00" in answer
    assert "cannot see a login's account" in await librarian.says(f"/library lookup {patron.login.card}")


@pytest.mark.both_databases
async def test_what_is_kept_is_sealed_exported_rotated_and_erased(world, patron, free, out):
    async def stored():
        return {name: await world.db.rows(select(table)) for name, table in SQLModel.metadata.tables.items()}

    await patron.borrows(free)
    await patron.says(f"/reserve {out}")
    await patron.forges("wish", world.isbn("Stuk"))
    for secret in (*world.sandbox.login.tokens, patron.card.card, free, out, world.isbn("Stuk"), "Lykke"):
        assert secret not in str(await stored())
    export = await patron.says("/library export")
    assert all(fact in export for fact in ("Title: Lykke-Per", out, world.isbn("Stuk"), "Your login"))
    assert "_" not in export

    key = "another-key-0123456789-0123456789-0123456789"
    await rotation.rotate(world.db, Vault(key))
    await world.start(SECRET_KEY=key)
    await patron.forges("unwish", world.isbn("Stuk"))
    assert ("Loans (1)" in patron.home, "Stuk" in patron.home, "run out" in patron.home) == (
        True,
        False,
        False,
    )
    await patron.forges("wish", free)
    await patron.forges("unlink", "")
    assert {name for name, rows in (await stored()).items() if rows} == {"tally", "secret_key"}


async def test_the_wishlist_keeps_its_titles_when_no_one_can_describe_them(world, patron, free):
    await patron.says(f"/borrow {free}")
    await patron.clicks("Add to wishlist")
    world.sandbox.login.grants_client_credentials = False
    world.clock.advance(days=1)
    await world.start(FBI_URL=None, FBI_CLIENT_ID=None, FBI_CLIENT_SECRET=None, FBI_AGENCY_ID=None)
    assert "Lykke-Per" in await patron.says("/library wishlist")


async def test_what_only_a_login_can_tell_is_said_to_need_one(world, patron, free):
    assert "Log in" not in await patron.says("/borrow herman bang")
    world.clock.advance(days=1)
    results = await patron.says("/borrow herman bang")
    assert ("Log in to see which" in results, "Log in" in results.buttons) == (True, True)
    assert "Log in to see whether" in await patron.says(f"/borrow {free}")
