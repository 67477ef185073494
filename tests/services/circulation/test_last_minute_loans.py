"""A loan made seconds before the login lapses, which no later list can show."""

from datetime import timedelta

import pytest
from sqlalchemy.exc import OperationalError

from bot.sandbox.faults import Fault
from storage import memory

pytestmark = pytest.mark.both_databases


@pytest.fixture
def lender_name():
    return "biblio"


async def at_the_last_minute(world):
    await world.passes(hours=23, minutes=59, seconds=50, every=timedelta(hours=12))


def lapse_at_the_next_answer(world):
    """Otherwise the redrawing of Home would read the list once more."""
    show = world.slack.on_show

    def show_and_lapse(*shown):
        world.slack.on_show = show
        show(*shown)
        world.clock.advance(seconds=11)

    world.slack.on_show = show_and_lapse


async def headlines_of_a_month(world, patron):
    """What the bot sends from the moment that the login has lapsed, until the loan has ended."""
    world.clock.advance(seconds=11)
    await world.passes(days=31, every=timedelta(hours=12))
    known = ("The loan went through", "Your loan ends", "Log in again")
    return [next((words for words in known if words in dm), dm.text) for dm in patron.dms]


async def test_a_loan_that_a_second_click_finds_is_reminded_of(world, patron, free):
    await at_the_last_minute(world)
    page = await patron.says(f"/borrow {free}")
    world.sandbox.biblio.list_delay = timedelta(seconds=2)
    world.biblio.add("create_loan", Fault.DROP_REPLY)
    assert "I will check" in await patron.clicks("Borrow", page)
    world.clock.advance(seconds=3)
    lapse_at_the_next_answer(world)
    assert "already borrowed" in await patron.clicks("Borrow", page)
    assert await headlines_of_a_month(world, patron) == ["The loan went through", *["Your loan ends"] * 2]


async def test_a_loan_from_the_app_that_a_click_finds_is_reminded_of(world, patron, free):
    await at_the_last_minute(world)
    page = await patron.says(f"/borrow {free}")
    world.lender.lend(patron.card, free)
    lapse_at_the_next_answer(world)
    assert "already borrowed" in await patron.clicks("Borrow", page)
    assert await headlines_of_a_month(world, patron) == ["Your loan ends"] * 2


@pytest.mark.parametrize("button", ["Borrow", "Reserve"])
async def test_a_crash_during_the_confirmation_loses_no_reminder(world, patron, free, button):
    await at_the_last_minute(world)
    page = await patron.says(f"/borrow {free}")
    if button == "Reserve":  # A copy comes free between the bot's look and its request.
        title, reserve = world.lender.titles[free], world.services.lending.reserve_or_borrow
        copies, title.copies = title.copies, 0
        page = await patron.says(f"/borrow {free}")

        async def with_a_copy_free(*arguments):
            title.copies = copies
            return await reserve(*arguments)

        world.services.lending.reserve_or_borrow = with_a_copy_free
    world.slack.faults.add("respond", Fault.STALL_REPLY, times=1)
    await world.people.click(patron.id, page.surface, *page.find(button))
    await world.slack.faults.stalling.wait()
    world.running.tasks.cancel()
    await world.start()
    assert await headlines_of_a_month(world, patron) == ["The loan went through", *["Your loan ends"] * 2]


async def test_a_short_outage_of_the_database_loses_no_reminder(world, patron, free, monkeypatch):
    add_loan, failures = memory.add_loan, [OperationalError("", None, OSError())] * 2

    async def failing_at_first(*arguments):
        if failures:
            raise failures.pop()
        await add_loan(*arguments)

    await at_the_last_minute(world)
    monkeypatch.setattr(memory, "add_loan", failing_at_first)
    page = await patron.says(f"/borrow {free}")
    lapse_at_the_next_answer(world)
    assert "You have borrowed" in await patron.clicks("Borrow", page)
    assert await headlines_of_a_month(world, patron) == ["Your loan ends"] * 2


async def test_a_loan_made_for_the_patron_is_reminded_of_though_no_list_showed_it(world, patron, out):
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    await at_the_last_minute(world)
    world.lender.make_ready(patron.card.holds[out])
    world.sandbox.biblio.list_delay = timedelta(seconds=20)
    await world.services.reminders.full_pass()
    assert await headlines_of_a_month(world, patron) == ["The loan went through", *["Your loan ends"] * 2]
