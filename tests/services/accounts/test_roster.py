from datetime import timedelta

import pytest

from bot.sandbox.faults import Fault
from tests.world import copenhagen

MINUTE = timedelta(minutes=1)


@pytest.fixture
def lend(world):
    def lend(person, *ends):
        world.lender.lend(person.card, world.isbn("Lykke-Per")).age(copenhagen(2027, 1, *ends))

    return lend


async def profile_of(world, person):
    return (await world.services.patrons.find(person.id)).profile


async def test_a_reminder_costs_one_call_to_slack_and_the_roster_one_a_day(world, lend):
    for _ in range(3):
        lend(await world.patron(), 15, 14)
    world.slack.faults.calls.clear()
    await world.passes(hours=47, every=timedelta(hours=1))
    assert world.slack.faults.calls == {"chat.postMessage": 3, "users.list": 2}


@pytest.mark.both_databases
async def test_changes_whose_events_were_lost_are_followed_within_a_day(world, lend):
    moved, gone, stranger = await world.patron(), await world.patron(), world.person()
    for person in (moved, gone):
        lend(person, 16, 10)
    await world.passes(hours=1)
    moved.account["tz"], gone.account["deleted"] = "America/New_York", True
    await world.passes(days=3, every=timedelta(hours=1))
    (dm,) = moved.dms
    assert float(dm.surface["ts"]) // 1 == copenhagen(2027, 1, 13, 14).timestamp()  # 08:00 in New York.
    assert (await profile_of(world, gone)).deactivated
    assert not (await world.services.patrons.find(stranger.id)).is_stored


async def test_a_tick_reads_one_page_and_goes_on_after_slacks_pause(world):
    *_, last = [await world.patron() for _ in range(3)]
    last.account["tz"] = "America/Nuuk"
    faults = world.slack.faults
    world.slack.page_size, faults.retry_after = 1, 120
    await world.services.reminders.tick()
    faults.add("users.list", Fault.RATE_LIMIT, times=1)
    await world.passes(minutes=1, every=MINUTE)
    assert faults.calls["users.list"] == 2
    await world.passes(minutes=5, every=MINUTE)
    assert faults.calls["users.list"] == 4
    assert (await profile_of(world, last)).timezone == "America/Nuuk"


async def test_a_whole_pass_reads_every_page_first(world, lend):
    for _ in range(3):
        lend(await world.patron(), 13, 20)
    world.slack.page_size = 1
    world.slack.faults.calls.clear()
    await world.services.reminders.full_pass()
    assert world.slack.faults.calls == {"users.list": 3, "chat.postMessage": 3}


async def test_once_the_roster_has_gone_stale_each_reminder_asks_about_its_patron(world, patron, lend):
    lend(patron, 16, 10)
    await world.passes(hours=1)
    world.slack.faults.add("users.list", "invalid_cursor")
    patron.account["deleted"] = True
    await world.passes(days=2, every=timedelta(hours=1))
    assert (await profile_of(world, patron)).deactivated
    assert not world.slack.faults.calls["chat.postMessage"]


async def test_a_post_that_is_refused_reveals_a_deactivation(world, patron, lend):
    lend(patron, 14, 12)
    await world.passes(hours=1)
    patron.account["deleted"] = True
    await world.passes(hours=4)
    assert (await profile_of(world, patron)).deactivated
    assert world.slack.faults.calls["chat.postMessage"] == 1


async def test_an_automatic_loan_never_relies_on_the_roster(world, patron, out):
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    await world.passes(hours=1)
    patron.account["deleted"] = True
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(hours=2)
    assert not patron.card.loans
