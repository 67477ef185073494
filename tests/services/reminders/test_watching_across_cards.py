"""A watch is the person's, so it goes on when their card or their library's lender changes."""

from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from tests.services.reminders.test_watching import (
    CAN_BORROW,
    HOURLY,
    IN_PRINT,
    NOT_LENT,
    fill_quota,
    waits_for,
)
from tests.world import copenhagen


@pytest.fixture(autouse=True)
def long_logins_and_a_quota_of_one(sandbox):
    sandbox.lender.loan_quota = sandbox.biblio.lender.loan_quota = 1
    sandbox.login.token_lifetime = timedelta(days=400)


def good_news(person):
    return [dm for dm in person.dms if CAN_BORROW in dm]


@pytest.mark.both_databases
@pytest.mark.parametrize("change", ["login", "lender"])
async def test_a_quota_that_was_full_on_the_former_card_is_not_waited_out(world, patron, change):
    fill_quota(world, patron, copenhagen(2027, 2, 5, 14))
    await waits_for(world, patron, "Lykke-Per")
    await (world.start(**world.login_settings()) if change == "login" else world.switch_to_biblio())
    await patron.logs_in()
    await world.passes(hours=2)
    assert len(good_news(patron)) == 1


@pytest.mark.parametrize("fault", [Fault.DROP_REPLY, Fault.DROP_REQUEST])
async def test_a_post_in_doubt_when_a_login_replaces_the_card_is_neither_doubled_nor_lost(
    world, patron, fault
):
    await waits_for(world, patron, IN_PRINT)
    await world.start(**world.login_settings())
    samples.publish(world.lender, IN_PRINT)
    world.slack.faults.add("chat.postMessage", fault, times=1)
    world.clock.advance(days=1)
    await world.services.reminders.tick()
    await patron.logs_in()
    await world.passes(days=2, every=HOURLY)
    assert len(good_news(patron)) == 1
    assert IN_PRINT not in await patron.says("/library wishlist")


async def test_the_watch_stays_with_the_person_when_their_card_moves_to_another(world, patron):
    await waits_for(world, patron, IN_PRINT)
    other = world.person()
    await other.links(patron.card.card)
    samples.publish(world.lender, IN_PRINT)
    await world.passes(days=2, every=HOURLY)
    assert good_news(patron) == good_news(other) == []
    await patron.links(other.card.card)
    await world.passes(hours=1)
    assert (len(good_news(patron)), good_news(other)) == (1, [])


@pytest.mark.parametrize("lender_name", ["biblio"])
async def test_one_municipalitys_no_does_not_answer_for_another(world, monkeypatch):
    await world.start(MUNICIPALITIES="all", POLL_CONCURRENCY="1")
    guest, resident = world.person(), world.person()
    guest.login.municipality = "101"
    for person in (guest, resident):
        await person.logs_in()
        await waits_for(world, person, NOT_LENT)
    decide = world.lender.decide
    monkeypatch.setattr(
        world.lender,
        "decide",
        lambda account, title: decide(account, title) if account.municipality == "909" else "wishable",
    )
    world.lender.titles[world.isbn(NOT_LENT)].is_offered = True
    await world.passes(days=1, every=HOURLY)
    assert (len(good_news(resident)), good_news(guest)) == (1, [])
