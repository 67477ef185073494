import re

import pytest


@pytest.mark.both_lenders
async def test_the_export_names_no_lender_and_the_slack_user_once(patron, free):
    await patron.says(f"/borrow {free}")
    await patron.clicks("Add to wishlist")
    export = await patron.says("/library export")
    assert "Lending system: The library's current one" in export
    assert not re.search("pubhub|biblio\\b", export.text, re.IGNORECASE)
    assert export.text.count(patron.id) == 1


async def test_the_export_tells_a_card_from_before_a_changeover(world, patron):
    await world.switch_to_biblio()
    assert "Lending system: The library's former one" in await patron.says("/library export")


async def test_someone_who_logged_in_is_asked_to_log_out_and_not_to_unlink(world):
    await world.switch_to_biblio()
    person = world.person()
    await person.logs_in()
    assert (await person.says("/library unlink")).buttons == ["Log out and erase", "Stay logged in"]
    assert "You are logged out" in await person.clicks("Log out and erase")
