"""A library goes from Pubhub to Biblio by a change of settings and a restart."""

from datetime import timedelta

import pytest

from bot import doctor
from bot.sandbox.faults import Fault
from bot.sandbox.lender import QUEUED
from storage import retention

HALF_DAY = timedelta(hours=12)


@pytest.fixture
async def reader(world, patron, free, out):
    """With a loan that ends in 10 days, a reservation and a book on the wishlist, all on a card."""
    world.sandbox.login.token_lifetime = timedelta(days=60)
    world.lender.lend(patron.card, free).age(world.clock() + timedelta(10))
    world.lender.titles[out].out_until = world.clock() + timedelta(300)
    await patron.says(f"/reserve {out}")
    patron.card.wishlist[world.isbn("Stuk")] = world.clock()
    return patron


async def switch(world, **how):
    world.sandbox.biblio.copy_queue()
    await world.switch_to_biblio(**how)


async def changeover_finding(world):
    await world.stop()
    async with world.another_bot() as bot:
        findings = {each.subject: each async for each in doctor.examine(bot, None)}
    await world.start()
    assert not [each for each in findings.values() if each.remedy]
    assert findings["Biblio"].text.startswith("accepted for")
    return findings["Changeover"].text


async def test_while_the_queue_is_copied_it_cannot_be_changed_but_books_are_lent(world, reader, out):
    await world.start(RESERVATIONS_PAUSED="true")
    assert "moving its queues" in await reader.says(f"/reserve {world.isbn('Ludvigsbakke')}")
    assert "moving its queues" in await reader.forges("cancel", out)
    assert [hold.status for hold in reader.card.holds.values()] == [QUEUED]
    assert "You have borrowed" in await reader.borrows(world.isbn("Ved Vejen"))


@pytest.mark.both_databases
async def test_a_patron_is_asked_once_to_log_in_and_is_reminded_of_the_old_loans_meanwhile(world, reader):
    await switch(world)
    shelf = await reader.says("/library")
    assert ("Lykke-Per" in shelf, "Read" in shelf.buttons, "Log in" in shelf.buttons) == (True, True, True)
    assert (await reader.forges("borrow", world.isbn("Ved Vejen"))).buttons == ["Log in"]
    for _ in range(5):
        await world.passes(days=8, every=HALF_DAY)
        await retention.enforce(world.db, world.clock())
    assert sum("changed its lending system" in dm for dm in reader.dms) == 1
    assert sum("ends soon" in dm for dm in reader.dms) == 2
    assert world.pubhub.calls["CreateLoan"] == 0


@pytest.mark.both_databases
async def test_after_the_login_everything_is_there_once_and_pubhub_is_let_go(world, reader, out):
    await switch(world)
    await reader.logs_in()
    account = world.lender.account_of(reader.login)
    assert "You have borrowed" in await reader.borrows(world.isbn("Ved Vejen"))
    assert (len(account.loans), len(reader.card.loans)) == (1, 1)
    assert [reader.home.text.count(f"*{x}*") for x in ("Lykke-Per", "Ved Vejen", "Kongens fald", "Stuk")] == [
        1
    ] * 4
    await reader.forges("unwish", world.isbn("Stuk"))

    world.lender.make_ready(account.holds[out])
    world.sandbox.lender.make_ready(reader.card.holds[out])
    await world.passes(hours=13)
    assert sum("Kongens fald" in dm for dm in reader.dms) == 1
    assert "You have borrowed" in await reader.clicks("Borrow", reader.dms[-1])
    assert world.biblio.calls["accept_offer"] == 1
    assert "no reservations" in await reader.says("/library reservations")
    assert "wishlist is empty" in await reader.says("/library wishlist")

    assert await changeover_finding(world) == "accounts that still need Pubhub: 1"
    await world.passes(days=11, every=HALF_DAY)
    assert "no account needs Pubhub any more" in await changeover_finding(world)


async def test_what_was_announced_before_the_switch_is_not_announced_again(world, reader, out):
    world.lender.make_ready(reader.card.holds[out])
    await world.passes(hours=1)
    await switch(world)
    await reader.logs_in()
    await world.passes(days=2)
    assert [dm.text.splitlines()[0] for dm in reader.dms] == [
        "Your reservation is ready",
        "Last call: a reservation lapses soon",
    ]


async def test_borrow_it_for_me_moves_with_the_reservation(world, reader, out):
    await reader.clicks("Borrow it for me when it is ready")
    await switch(world)
    world.sandbox.lender.make_ready(reader.card.holds[out])
    await world.passes(hours=2)
    await reader.logs_in()
    world.lender.make_ready(world.lender.account_of(reader.login).holds[out])
    await world.passes(hours=2)
    assert [loan.title.isbn for loan in world.lender.account_of(reader.login).loans] == [out]
    assert world.pubhub.calls["CreateLoan"] == 0


async def test_a_reservation_that_was_not_copied_is_said_once_to_be_left_behind(world, reader, out):
    await world.switch_to_biblio()
    await reader.logs_in()
    await world.passes(days=2, every=HALF_DAY)
    assert ["Reserve this book again" in dm and "Kongens fald" in dm for dm in reader.dms] == [True]
    await reader.clicks("Show", reader.dms[0])
    assert "You are in the queue" in await reader.clicks("Reserve")
    assert (await reader.says("/library reservations")).text.count("Kongens fald") == 1


async def test_a_reservation_that_was_copied_and_then_borrowed_in_the_app_is_not_left_behind(
    world, reader, out
):
    await switch(world)
    account = world.lender.account_of(reader.login)
    world.lender.make_ready(account.holds[out])
    world.lender.lend(account, out)
    await reader.logs_in()
    await world.passes(days=1, every=HALF_DAY)
    assert (reader.dms, "Kongens fald" in await reader.says("/library reservations")) == ([], False)


async def test_someone_who_never_logs_in_does_not_keep_pubhub_for_ever(world, reader):
    await switch(world)
    await world.passes(days=92, every=timedelta(days=2))
    assert (await world.services.patrons.find(reader.id)).cards == ()
    await reader.logs_in()
    assert ("Stuk" in reader.home, "Kongens fald" in reader.home) == (True, True)


async def test_an_outage_of_the_old_lender_costs_nothing_at_the_new(world, reader):
    await switch(world)
    await reader.logs_in()
    world.pubhub.add("*", Fault.HTML)
    assert "You have borrowed" in await reader.borrows(world.isbn("Ved Vejen"))
    assert ("Ved Vejen" in reader.home, "former card cannot be fetched" in reader.home) == (True, True)


async def test_without_pubhubs_settings_the_card_is_kept_and_the_patron_is_still_asked(world, reader):
    await switch(world, with_pubhub=False)
    await world.passes(days=2, every=HALF_DAY)
    assert ["changed its lending system" in dm for dm in reader.dms] == [True]
    await reader.logs_in()
    await world.passes(days=2, every=HALF_DAY)
    assert "cannot be shown" in await changeover_finding(world)
    await world.passes(days=180, every=timedelta(days=30))
    assert len((await world.services.patrons.find(reader.id)).cards) == 1
