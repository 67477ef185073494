"""An import takes minutes, and the patron's card or login can change meanwhile."""

import pytest

from tests.handlers.features.test_importing import imports, many_books, stalls, wishlist
from tests.world import Browser


@pytest.mark.parametrize("lender_name", ["biblio"])
async def test_a_token_that_is_rejected_is_not_sent_for_the_rest_of_the_list(world, patron):
    isbns = many_books(world, 40)
    world.sandbox.login.tokens.pop((await world.services.patrons.find(patron.id)).card.token)
    world.biblio.calls.clear()
    assert "login has run out" in await imports(patron, *isbns)
    assert world.biblio.calls["can_loan"] <= 8


@pytest.mark.parametrize("lender_name", ["biblio"])
async def test_a_login_during_the_import_gives_the_statuses(world, patron):
    world.clock.advance(days=60)
    address = (await patron.says("/library link")).url("Log in")
    await stalls(world, patron, "Lykke-Per")
    async with Browser() as browser:
        await browser.logs_in(address, patron.login)
    world.fbi.clear()
    await world.idle()
    assert any("Can be borrowed now (1)" in each for each in patron.seen)


async def test_books_that_are_added_while_a_login_replaces_the_card_reach_the_login(world, patron):
    isbns = many_books(world, 3)
    world.lender.lend(patron.card, world.isbn("Tine"))
    await world.start(**world.login_settings())
    await imports(patron, *isbns)
    service, stored = world.services.imports, await world.services.patrons.find(patron.id)
    lease, books = await service.confirm(stored, (await service.latest(stored)).run)

    async def log_in_after_the_first(done, _total):
        if done == 1:
            await patron.logs_in()

    await service.add(stored, lease, books, log_in_after_the_first)
    assert await wishlist(world, patron) == isbns
