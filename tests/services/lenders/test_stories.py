"""What every adapter must do. A new lender is added to `both_lenders`, and passes these."""

from datetime import timedelta

import pytest

from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3
from model.books import LoanStatus
from model.catalogue import Medium
from model.patrons import Preferences
from model.problems import Refused
from model.refusals import Reason
from services.lenders import refusal_with_code
from services.upstream import NotSent, Unavailable

pytestmark = pytest.mark.both_lenders


@pytest.fixture
def lender(world):
    return world.bot.lenders.current


@pytest.fixture
async def card(world, patron):
    return (await world.services.patrons.find(patron.id)).card


async def test_a_books_standing_has_its_description_the_terms_and_the_quota(lender, card, free):
    standing = await lender.standing(card, free)
    assert (standing.book.title, standing.book.authors) == ("Lykke-Per", ("Henrik Pontoppidan",))
    assert (standing.book.status, standing.book.medium) == (LoanStatus.LOANABLE, Medium.EBOOK)
    assert (standing.product.language, standing.product.published.year, standing.loan_days) == (
        "dan",
        2020,
        30,
    )
    assert {quota.used for quota in standing.quotas} == {0}


async def test_a_visitor_can_see_what_a_book_is(lender, free):
    assert (await lender.standing(None, free)).book.title == "Lykke-Per"


async def test_a_loan_is_listed_found_and_counted_until_it_ends(world, lender, free):
    world.sandbox.login.token_lifetime = timedelta(days=40)
    card = (await world.services.patrons.find((await world.patron()).id)).card
    receipt = await lender.borrow(card, free)
    assert timedelta(30) <= receipt.expires - world.clock() < timedelta(31)
    assert receipt.reader_url
    (loan,) = await lender.loans(card)
    assert (loan.isbn, loan.title, loan.receipt.order_number) == (free, "Lykke-Per", receipt.order_number)
    assert await lender.find_loan(card, free) == loan
    assert (await lender.standing(card, free)).book.receipt == loan.receipt
    quotas = await lender.quotas(card, [loan])
    assert {(quota.medium, quota.used) for quota in quotas} == {(Medium.EBOOK, 1), (Medium.AUDIOBOOK, 0)}
    world.clock.now = receipt.expires + timedelta(seconds=1)
    assert (await lender.loans(card), await lender.find_loan(card, free)) == ((), None)


async def test_a_title_outside_the_quota_says_so_and_is_not_counted(world, lender, card):
    isbn = world.isbn("Stuk")
    assert (await lender.standing(card, isbn)).product.is_cost_free
    await lender.borrow(card, isbn)
    assert {quota.used for quota in await lender.quotas(card, await lender.loans(card))} == {0}


async def test_a_reservation_is_queued_and_cancelled(lender, card, out):
    await lender.reserve(card, out, Preferences())
    (reservation,) = await lender.reservations(card)
    assert (reservation.isbn, reservation.is_queued) == (out, True)
    assert (await lender.standing(card, out)).book.reservation == reservation
    await lender.cancel(card, reservation)
    assert await lender.reservations(card) == ()


async def test_a_ready_reservation_is_borrowed_like_any_book(world, patron, lender, card, out):
    world.lender.make_ready(world.lender.reserve(patron.card, out))
    (reservation,) = await lender.reservations(card)
    assert reservation.is_ready(world.clock())
    assert reservation.expires == world.clock() + timedelta(hours=48)
    assert (await lender.borrow(card, out)).expires
    assert ([loan.isbn for loan in await lender.loans(card)], await lender.reservations(card)) == ([out], ())


async def test_several_books_get_their_statuses_together(world, patron, lender, card, free, out):
    loaned, reserved = world.isbn("Ved Vejen"), world.isbn("Tine", MP3)
    world.lender.lend(patron.card, loaned)
    world.lender.reserve(patron.card, reserved)
    expected = {
        free: LoanStatus.LOANABLE,
        out: LoanStatus.RESERVABLE,
        loaned: LoanStatus.LOANED,
        reserved: LoanStatus.RESERVED,
        world.isbn("Kun en spillemand"): LoanStatus.NOT_LOANABLE,
        "9788700000001": LoanStatus.NOT_LOANABLE,
    }
    found = await lender.availabilities(card, list(expected))
    assert {isbn: each.status for isbn, each in found.items()} == expected


async def test_a_refusal_is_named_for_the_situation_and_can_be_read_from_its_code(
    world, lender, card, free, out
):
    async def refusal_of(isbn):
        with pytest.raises(Refused) as raised:
            await lender.borrow(card, isbn)
        assert refusal_with_code(raised.value.refusal.code) == raised.value.refusal
        return raised.value.refusal.reason

    assert await refusal_of(out) is Reason.ALL_COPIES_OUT
    assert await refusal_of("9788700000001") is Reason.NOT_OFFERED
    world.lender.monthly_loans = 0
    assert await refusal_of(free) is Reason.CEILING_REACHED
    world.lender.loan_quota = 0
    assert await refusal_of(free) is Reason.LOAN_QUOTA_FULL


async def test_a_loan_whose_reply_is_lost_is_sent_once_and_left_in_doubt(world, patron, lender, card, free):
    world.lender_faults.add(world.loan_operation, Fault.DROP_REPLY)
    with pytest.raises(Unavailable) as raised:
        await lender.borrow(card, free)
    assert not isinstance(raised.value, NotSent)
    assert len(patron.card.loans) == 1


async def test_the_wishlist_holds_each_book_once(lender, card, free):
    for _ in range(2):
        await lender.set_wished(card, free, wanted=True)
    assert [item.isbn for item in await lender.wishlist(card)] == [free]
    assert (await lender.standing(card, free)).book.on_wishlist
    assert (await lender.availabilities(card, [free]))[free].on_wishlist
    await lender.set_wished(card, free, wanted=False)
    assert await lender.wishlist(card) == ()


async def test_the_library_and_the_card_are_named(lender, card):
    assert await lender.support_id(card) == card.support_id
    assert (await lender.profile(card)).terms(Medium.AUDIOBOOK).loan_quota == 5


async def test_in_an_outage_descriptions_are_left_out_and_the_probe_fails(world, lender, card, free):
    await lender.probe(card)
    world.lender_faults.add("*", Fault.HTML)
    world.fbi.add("*", Fault.HTML)
    assert await lender.products(card, [free]) == {}
    with pytest.raises(Unavailable):
        await lender.probe(card)
