"""What is special to Biblio, as patrons and staff meet it."""

import asyncio
from datetime import timedelta

import pytest

from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3
from services import biblio


@pytest.fixture
def lender_name():
    return "biblio"


@pytest.mark.both_databases
@pytest.mark.parametrize("at_danish_midnight", [True, False])
@pytest.mark.parametrize("zone", ["Europe/Copenhagen", "Asia/Tokyo"])
async def test_a_loan_has_its_last_day_and_opens_at_the_librarys_site(world, free, zone, at_danish_midnight):
    world.lender.ends_at_danish_midnight = at_danish_midnight
    patron = await world.patron(tz=zone)
    receipt = await patron.borrows(free)
    assert "Yours up to and including 10 February 2027" in receipt
    assert (receipt.buttons[0], "Download" in receipt.buttons, bool(receipt.covers)) == ("Read", False, True)
    assert receipt.url("Read").endswith("/open/library/user/me/loans")
    assert "Mobile number" not in await patron.says("/library settings")


@pytest.mark.both_databases
@pytest.mark.parametrize("lists_are_late", [False, True])
async def test_no_number_of_clicks_makes_a_second_loan(world, patron, free, lists_are_late):
    world.sandbox.biblio.list_delay = timedelta(minutes=5 * lists_are_late)
    page = await patron.says(f"/borrow {free}")
    await asyncio.gather(*(patron.clicks("Borrow", page) for _ in range(4)))
    await patron.clicks("Borrow", page)
    world.clock.advance(hours=1)
    assert "already borrowed" in await patron.clicks("Borrow", page)
    assert world.biblio.calls["create_loan"] == 1


async def test_a_book_borrowed_in_the_app_a_moment_ago_is_not_borrowed_again(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    world.lender.lend(patron.card, free)
    assert "already borrowed" in await patron.clicks("Borrow", page)
    assert world.biblio.calls["create_loan"] == 0


@pytest.mark.parametrize("operation", ["create_loan", "accept_offer"])
async def test_after_a_lost_reply_the_lists_are_read(world, patron, free, out, operation):
    if operation == "accept_offer":
        world.lender.make_ready(world.lender.reserve(patron.card, out))
    world.biblio.add(operation, Fault.DROP_REPLY)
    assert "You have borrowed" in await patron.borrows(out if operation == "accept_offer" else free)
    assert (
        world.biblio.calls["create_loan"] + world.biblio.calls["accept_offer"] == len(patron.card.loans) == 1
    )


@pytest.mark.parametrize("gives_place", [True, False])
async def test_reserving_gives_the_place_and_says_that_the_login_must_last(world, patron, out, gives_place):
    world.sandbox.biblio.gives_queue_position = gives_place
    answer = await patron.says(f"/reserve {out}")
    assert ("Number 1 in the queue" in answer) == gives_place
    assert "only while you are logged in" in answer
    assert "only while you are logged in" in await patron.clicks("Borrow it for me when it is ready")
    assert "is cancelled" in await patron.clicks("Cancel reservation")
    assert world.lender.live_holds(patron.card) == []


async def test_reserve_never_asks_for_a_book_that_is_free(world, patron, free):
    assert "no queue" in await patron.says(f"/reserve {free}")
    assert "no queue" in await patron.forges("reserve_anyway", free)
    assert world.biblio.calls["create_reservation"] == 0


@pytest.mark.parametrize("trouble", [None, Fault.DROP_REPLY])
async def test_a_reservation_that_lends_at_once_says_so_once(world, patron, out, trouble):
    decide, title = world.lender.decide, world.lender.titles[out]

    def a_copy_comes_free(*asked):
        status = decide(*asked)
        title.out_until = None
        return status

    world.lender.decide = a_copy_comes_free
    world.biblio.add("create_reservation", trouble)
    assert "borrowed the book instead" in await patron.says(f"/reserve {out}")
    await world.passes(hours=1)
    assert (len(patron.card.loans), patron.dms) == (1, [])


@pytest.mark.parametrize(
    ("fault", "said"), [(Fault.DROP_REPLY, "in the queue"), (Fault.DROP_REQUEST, "was not made")]
)
async def test_a_reservation_in_doubt_is_settled_and_told(world, patron, out, fault, said):
    world.sandbox.biblio.list_delay = timedelta(seconds=20)
    world.biblio.add("create_reservation", fault)
    assert "I will check" in await patron.says(f"/reserve {out}")
    await world.passes(minutes=30)
    assert [said in dm and "Kongens fald" in dm for dm in patron.dms] == [True]
    assert world.biblio.calls["create_reservation"] == 1


async def test_a_reservation_that_becomes_a_loan_unasked_is_told(world, patron, out):
    world.lender.lends_unasked = True
    await patron.says(f"/reserve {out}")
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(hours=3)
    assert ["The loan went through" in dm for dm in patron.dms] == [True]


async def test_a_ready_reservation_is_borrowed_when_that_was_chosen(world, patron, out):
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(hours=3)
    assert ["The loan went through" in dm for dm in patron.dms] == [True]
    assert (world.biblio.calls["accept_offer"], world.biblio.calls["create_loan"]) == (1, 0)


@pytest.mark.parametrize("language", ["en", "da"])
async def test_every_status_and_reason_has_a_sentence_and_a_next_step(world, patron, free, language):
    await patron.sets(language=language)
    statuses = [each for each in biblio.Status if each not in (biblio.Status.LOANABLE, biblio.Status.UNKNOWN)]
    reasons = [f"{'unavailable' if n < 2 else 'lending_blocked'}:{x}" for n, x in enumerate(biblio.Reason)]
    for trouble in map(str, [*statuses, *reasons, "from_the_future"]):
        world.biblio.add("create_loan", trouble, times=1)
        refusal = await patron.forges("borrow", free)
        assert f"(#{trouble.rpartition(':')[2]})" in refusal
        assert refusal.buttons
        assert ("I do not know" in refusal or "jeg ikke kender" in refusal) == (trouble == "from_the_future")
    assert patron.card.loans == []


async def test_quotas_are_shown_as_biblio_has_them(world, patron, free):
    world.lender.lend(patron.card, world.isbn("Ved Vejen", MP3))
    home = await patron.opens_home()
    assert "*Audiobooks, per month*\n■□□□□□□□□□  1 of 10" in home
    assert "*E-books, at once*\n□□□□□  0 of 5" in home
    world.lender.splits_quotas, world.lender.period_quota = False, 1
    assert "*E-books and audiobooks, per month*\n■  1 of 1" in await patron.opens_home()
    page = await patron.says(f"/borrow {free}")
    assert "in this period. A place frees on 1 February 2027. (#monthly_limit_exceeded)" in page
    assert "Borrow" not in page.buttons


async def test_people_from_different_municipalities_borrow_through_one_client(world, free):
    await world.start(MUNICIPALITIES="all")
    for municipality in ("101", "751"):
        person = world.person()
        person.login.municipality = municipality
        await person.logs_in()
        assert "You have borrowed" in await person.borrows(free)


async def test_without_the_catalogue_a_book_has_biblios_own_names(world, patron, free):
    await world.start(**dict.fromkeys(("FBI_URL", "FBI_CLIENT_ID", "FBI_CLIENT_SECRET", "FBI_AGENCY_ID")))
    page = await patron.says(f"/borrow {free}")
    assert ("Henrik Pontoppidan" in page, page.covers) == (True, [])


async def test_the_report_leaves_out_what_biblio_does_not_give(world, patron, free):
    await patron.borrows(free)
    report = await world.librarian().says("/library report")
    assert "Loans per patron, per month: 10" in report
    assert "DKK" not in report
    assert "`2026-02`  0" in report
    assert f"`2027-01` {'■' * 20} 1" in report


@pytest.mark.parametrize(("trouble", "said"), [(Fault.HTML, "has been down"), (403, "rejects the library's")])
async def test_staff_hear_when_biblio_is_down_or_shuts_the_library_out(world, patron, trouble, said):
    world.biblio.add("*", trouble)
    await world.passes(minutes=3)
    await world.services.incidents.review()
    assert [f"Biblio {said}" in alert for alert in world.support_channel] == [True]
