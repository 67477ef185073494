"""A patron who has a card linked, and then logs in."""

from datetime import timedelta

import pytest

from bot.sandbox.faults import Fault

pytestmark = pytest.mark.both_databases


@pytest.fixture
async def holder(world, patron, free, out):
    """With a loan that ends in 5 days, a reservation and a book on the wishlist."""
    world.lender.lend(patron.card, free).age(world.clock() + timedelta(5))
    world.lender.reserve(patron.card, out)
    patron.card.wishlist[world.isbn("Stuk")] = world.clock()
    await world.start(**world.login_settings())
    return patron


async def cards_of(world, person):
    return (await world.services.patrons.find(person.id)).cards


async def test_the_cards_books_stay_on_the_shelf_and_new_loans_go_to_the_login(world, holder, free):
    await holder.logs_in()
    assert "You have borrowed" in await holder.borrows(world.isbn("Ved Vejen"))
    assert (len(holder.card.loans), len(world.lender.borrower(holder.card.unique_id).loans)) == (1, 1)
    for fact in ("Loans (2)", "Lykke-Per", "Kongens fald", "Wishlist (1)", "1 of 5"):
        assert fact in holder.home
    assert "Read" in (await holder.says(f"/borrow {free}")).buttons
    assert "already borrowed" in await holder.forges("borrow", f"{free}:{world.clock().timestamp():.0f}")
    assert world.pubhub.calls["CreateLoan"] == 1


async def test_its_reminders_and_buttons_work_until_they_end_and_then_the_number_is_erased(
    world, holder, out
):
    await holder.logs_in()
    world.lender.make_ready(holder.card.holds[out])
    await world.passes(hours=1)
    assert "You have borrowed" in await holder.clicks("Borrow", holder.dms[0])
    assert len(holder.card.loans) == 2
    await world.passes(days=29, every=timedelta(hours=12))
    assert sum("ends soon" in dm and "Lykke-Per" in dm for dm in holder.dms) == 2
    assert len(await cards_of(world, holder)) == 2
    await world.passes(days=2, every=timedelta(hours=12))
    assert [card.is_login for card in await cards_of(world, holder)] == [True]


async def test_a_reservation_on_the_card_is_cancelled_there_and_not_made_twice(world, holder, out):
    await holder.logs_in()
    assert "already reserved" in await holder.says(f"/reserve {out}")
    assert "is cancelled" in await holder.clicks("Cancel reservation")
    assert "no reservations" in await holder.says("/library reservations")


async def test_one_support_id_is_one_account_and_nothing_shows_or_is_sent_twice(world, holder):
    world.lender.merges_logins = True
    await world.passes(days=2, hours=1, every=timedelta(hours=12))
    await holder.logs_in()
    await world.passes(hours=1)
    assert len(holder.dms) == 1
    assert "Loans (1)" in holder.home
    assert [card.number for card in await cards_of(world, holder)] == [holder.card.unique_id]
    assert f"<@{holder.id}>" in await world.librarian().says(f"/library lookup {holder.card.card}")


async def test_a_wishlist_that_could_not_be_copied_keeps_the_card_until_it_is(world, patron):
    patron.card.wishlist[world.isbn("Stuk")] = world.clock()
    await world.start(**world.login_settings())
    world.pubhub.add("GetCheckList", Fault.HTML)
    await patron.logs_in()
    await world.passes(minutes=1)
    assert len(await cards_of(world, patron)) == 2
    world.pubhub.clear()
    await world.passes(hours=13, every=timedelta(hours=13))
    assert len(await cards_of(world, patron)) == 1
    assert "Stuk" in await patron.says("/library wishlist")


async def test_a_loan_in_doubt_on_the_card_is_not_made_again_on_the_login(world, holder):
    isbn = world.isbn("Ved Vejen")
    world.pubhub.add("CreateLoan", Fault.DROP_REQUEST, times=1)
    await holder.borrows(isbn)
    await holder.logs_in()
    assert "already under way" in await holder.borrows(isbn)


async def test_staff_find_either_support_id_and_hear_what_a_card_number_cannot_see(world, holder):
    await holder.logs_in()
    librarian, old, new = world.librarian(), holder.card, world.lender.borrower(holder.card.unique_id)
    for support_id in (old.support_id, new.support_id):
        answer = await librarian.says(f"/library lookup {support_id}")
        assert f"Support ID {new.support_id}" in answer
        assert f"*Former support ID*\n{old.support_id}" in answer
    assert "cannot see a login's account" in await librarian.says(
        f"/library lookup {world.person().card.card}"
    )
