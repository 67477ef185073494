"""What next? leads from a book to the next volume, more by its author, and similar books."""

from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3

pytestmark = pytest.mark.both_lenders
FIRST, SECOND, IN_PRINT, LAST = samples.VOLUMES


async def after(world, person, name):
    await person.says(f"/borrow {world.isbn(name)}")
    return await person.clicks("What next?")


def in_series(shown):
    return shown.text.partition("More by")[0].partition("Similar books")[0]


async def test_the_next_volume_comes_first_and_can_be_borrowed(world, patron):
    shown = await after(world, patron, FIRST)
    assert f"Next in the series\n{samples.SERIES} · Del 2\n*{SECOND}*" in shown
    assert "E-book · 2018 · Danish – Available now" in in_series(shown)
    assert f"More by B.S. Ingemann\n*{LAST}*" in shown
    assert [shown.text.count(f"*{name}*") for name in samples.VOLUMES] == [0, 1, 0, 1]
    await patron.clicks("Borrow e-book")
    assert [loan.title.name for loan in patron.card.loans] == [SECOND]


async def test_a_volume_that_is_only_in_print_is_not_skipped(world, patron):
    series = in_series(await after(world, patron, SECOND))
    assert f"*{IN_PRINT}*\nB.S. Ingemann\nThe library has this book only in print" in series
    assert LAST not in series
    assert "series" not in await after(world, patron, LAST)


async def test_what_the_patron_has_in_any_edition_is_left_out(world, patron, free):
    world.lender.lend(patron.card, world.isbn(SECOND, MP3))
    world.lender.lend(patron.card, world.isbn(LAST))
    shown = await after(world, patron, FIRST)
    assert "You have already borrowed or reserved the next book" in shown
    assert SECOND not in shown
    assert LAST not in shown
    assert "Fru Marie Grubbe" in await after(world, patron, "Niels Lyhne")
    world.lender.reserve(patron.card, world.isbn("Fru Marie Grubbe"))
    assert "Fru Marie Grubbe" not in await after(world, patron, "Niels Lyhne")


async def test_a_list_a_reminder_and_home_stay_as_they_are(world, patron):
    world.lender.lend(patron.card, world.isbn(FIRST)).age(world.clock() + timedelta(days=2))
    await world.passes(minutes=1)
    for place in (patron.dms[0], await patron.says("/library loans"), await patron.opens_home()):
        assert SECOND in await patron.clicks("What next?", place)
        assert place.surface["blocks"] == place.blocks
    assert SECOND not in patron.home


async def test_a_visitor_gets_suggestions_and_nothing_is_kept_of_anyone(world, patron):
    assert "Similar books" in await after(world, world.person(), "Tine")
    before = await world.services.patrons.export(await world.services.patrons.find(patron.id))
    await after(world, patron, "Tine")
    assert await world.services.patrons.export(await world.services.patrons.find(patron.id)) == before


async def test_one_part_that_fails_does_not_cost_the_others(world, patron):
    page = await patron.says(f"/borrow {world.isbn(FIRST)}")
    world.fbi.add("recommend", Fault.HTML)
    shown = await patron.clicks("What next?", page)
    assert SECOND in shown
    assert "could not be fetched" in shown
    world.fbi.add("*", Fault.HTML)
    assert "does not work just now" in await patron.clicks("What next?", page)


async def test_it_is_not_offered_without_the_catalogue(world, patron, free):
    await world.start(**{name: None for name in world.settings if name.startswith("FBI")})
    world.lender.lend(patron.card, free).age(world.clock() + timedelta(days=2))
    await world.passes(minutes=1)
    for shown in (patron.dms[0], await patron.says(f"/borrow {free}"), await patron.says("/library loans")):
        assert "What next?" not in shown
