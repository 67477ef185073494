import asyncio
from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3
from services.upstream import Limits

pytestmark = pytest.mark.both_databases


async def test_a_books_page_has_what_is_needed_to_decide(world, patron, free):
    world.lender.lend(patron.card, world.isbn("Ved Vejen"))
    world.lender.lend(patron.card, world.isbn("Stuk"))  # Outside the quota.
    assert "at most 2 of 5" in await patron.says(f"/borrow {free}")  # The loans' titles are not known yet.
    await patron.says("/library")
    page = await patron.says(f"/borrow {free}")
    for fact in (
        "Lykke-Per",
        "Henrik Pontoppidan",
        "E-book",
        "remake Denmark.\nSample data.",
        "30 days",
        "Quota used: 1 of 5",
    ):
        assert fact in page
    assert page.buttons == ["Borrow", "Sample", "Add to wishlist", "Share", "Show audiobook", "What next?"]
    assert page.covers
    assert page.surface["only_for"] == patron.id
    assert world.pubhub.calls["CreateLoan"] == 0


async def test_each_loan_status_gets_its_one_action(world, patron, free, out):
    async def first_button(isbn):
        return (await patron.says(f"/borrow {isbn}")).buttons[0]

    assert await first_button(world.isbn("Kun en spillemand")) == "Tell me when I can borrow it"
    assert await first_button(out) == "Reserve"
    hold = world.lender.reserve(patron.card, out)
    assert await first_button(out) == "Cancel reservation"
    world.lender.make_ready(hold)
    assert await first_button(out) == "Borrow"
    world.lender.lend(patron.card, out)
    assert await first_button(out) == "Read"


async def test_a_loan_gives_its_expiry_in_the_readers_zone_and_the_ways_to_open_it(world, free):
    patron = await world.patron(tz="America/Nuuk")
    receipt = await patron.borrows(free)
    order = patron.card.loans[0].order
    assert "Yours until 10 February 2027 at 07:00" in receipt
    assert receipt.url("Read").endswith(f"/reader?orderid={order}")
    assert receipt.url("Download").endswith(order)
    assert await patron.clicks("Read") is None
    audio = await patron.borrows(world.isbn("Lykke-Per", MP3))
    assert audio.url("Listen").endswith(f"/player?o={patron.card.loans[1].order}")


async def test_without_a_reader_the_download_is_explained(world, patron, free):
    await world.start(READER_URL=None)
    receipt = await patron.borrows(free)
    assert receipt.buttons == ["Download"]
    assert "Adobe" in receipt


async def test_double_clicks_make_one_loan_now_or_days_later(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    await asyncio.gather(*(patron.clicks("Borrow", page) for _ in range(6)))
    assert "already borrowed" in await patron.clicks("Borrow", page)
    world.clock.advance(days=3)
    assert "already borrowed" in await patron.clicks("Borrow", page)
    assert world.pubhub.calls["CreateLoan"] == 1


@pytest.mark.parametrize(("age", "looks"), [(0, 0), (299, 0), (300, 1)])
@pytest.mark.parametrize("drawn_at", [0, 0.4, 0.9])
async def test_only_an_old_button_costs_a_second_round_trip(world, patron, free, drawn_at, age, looks):
    world.clock.advance(seconds=drawn_at)
    page = await patron.says(f"/borrow {free}")
    world.clock.advance(seconds=age)
    assert "You have borrowed" in await patron.clicks("Borrow", page)
    assert world.pubhub.calls["GetLibraryUserOrder"] == looks


async def test_two_processes_make_one_loan(world, patron, free):
    async def borrow(services):
        async with services.lending.borrow(await services.patrons.find(patron.id), free, look_first=False):
            pass

    async with world.another_bot() as other:
        await asyncio.gather(
            *(borrow(each) for each in [world.services, other.services] * 4), return_exceptions=True
        )
    assert len(patron.card.loans) == world.pubhub.calls["CreateLoan"] == 1


async def test_a_click_acts_on_the_clickers_own_card(world, patron, free):
    other = await world.patron()
    await other.clicks("Borrow", await patron.says(f"/borrow {free}"))
    assert (len(patron.card.loans), len(other.card.loans)) == (0, 1)


async def test_a_lost_reply_is_settled_by_asking(world, patron, free):
    world.pubhub.add("CreateLoan", Fault.DROP_REPLY)
    assert "You have borrowed" in await patron.borrows(free)
    assert (world.pubhub.calls["CreateLoan"], world.pubhub.calls["GetLibraryUserOrder"]) == (1, 1)


@pytest.mark.parametrize(
    ("fault", "outcome"), [(Fault.DROP_REPLY, "went through"), (Fault.DROP_REQUEST, "not made")]
)
async def test_a_loan_in_doubt_is_never_sent_again_and_its_outcome_follows(
    world, patron, free, fault, outcome
):
    page = await patron.says(f"/borrow {free}")
    world.pubhub.add("CreateLoan", fault)
    world.pubhub.add("GetLibraryUserOrder", Fault.HTML)
    assert "I will check" in await patron.clicks("Borrow", page)
    world.pubhub.clear()
    await world.passes(minutes=30)
    assert [outcome in dm and "Lykke-Per" in dm for dm in patron.dms] == [True]
    assert world.pubhub.calls["CreateLoan"] == 1


async def test_a_loan_interrupted_by_a_crash_is_told_after_the_restart(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    world.pubhub.add("CreateLoan", Fault.STALL_REPLY)
    await world.people.click(patron.id, page.surface, *page.find("Borrow"))
    await world.pubhub.stalling.wait()
    world.running.tasks.cancel()
    await world.start()
    await world.passes(minutes=2, every=timedelta(seconds=10))
    assert [dm.buttons for dm in patron.dms] == [["Read", "Download"]]
    assert len(patron.card.loans) == 1


async def test_a_confirmation_that_slack_refuses_goes_as_a_dm(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    world.slack.faults.add("respond", "expired_url")
    await patron.clicks("Borrow", page)
    await world.passes(minutes=30)
    assert ["You have borrowed" in dm for dm in patron.dms] == [True]


async def test_a_full_quota_names_the_day_on_which_a_place_frees(world, patron, free):
    world.lender.loan_quota = 1
    await world.start()
    world.lender.lend(patron.card, world.isbn("Ved Vejen")).age(world.clock() + timedelta(4))
    refusal = await patron.borrows(free)
    assert "A place frees on 15 January 2027. (#120)" in refusal
    assert "on your wishlist" in await patron.clicks("Add to wishlist")


async def test_when_the_last_copy_goes_first_the_refusal_offers_the_queue(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    world.lender.titles[free].copies = 0
    assert "#135" in await patron.clicks("Borrow", page)
    assert "You are in the queue" in await patron.clicks("Reserve")


async def test_every_code_is_explained_with_a_next_step(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    for code in (105, 114, 118, 120, 125, 126, *range(128, 132), *range(133, 154), 999):
        world.pubhub.add("CreateLoan", code, times=1)
        refusal = await patron.clicks("Borrow", page)
        assert f"(#{code})" in refusal
        assert refusal.buttons
        assert ("I do not know" in refusal) == (code == 999)
    assert "You have borrowed" in await patron.clicks("Borrow", page)


async def test_a_title_that_pubhub_does_not_have_is_said_so(patron):
    assert "#128" in await patron.says(f"/borrow {samples.isbn(1)}")


async def test_a_hung_pubhub_gets_a_clear_answer_with_a_reference_that_is_logged(world, patron, free, caplog):
    await world.start(Limits(timeout=0.05, backoff=(0.001,)))
    world.pubhub.add("*", Fault.STALL)
    answer = await patron.says(f"/borrow {free}")
    assert "does not answer just now" in answer
    assert "Reference: " in answer
    assert "timed out" in caplog.text


async def test_a_loan_status_is_never_cached(world, patron, free):
    await patron.says(f"/borrow {free}")
    world.lender.titles[free].copies = 0
    assert "All copies are out" in await patron.says(f"/borrow {free}")
    assert world.pubhub.calls["GetProduct"] == 1


async def test_a_new_attempt_waits_for_one_that_may_still_land(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    world.pubhub.add("CreateLoan", Fault.DROP_REQUEST, times=1)
    await patron.clicks("Borrow", page)
    await world.passes(seconds=31)
    assert "lists no such loan" in patron.dms[0]
    assert "Try again in 2 minutes" in await patron.clicks("Borrow", page)
    world.clock.advance(minutes=2)
    assert "You have borrowed" in await patron.clicks("Borrow", page)
    assert len(patron.card.loans) == 1


async def test_not_loanable_is_explained_by_a_full_quota_when_there_is_one(world, patron, free):
    world.lender.titles[free].is_offered = False
    assert "may not offer this edition" in await patron.says(f"/borrow {free}")
    for name in ("Ved Vejen", "Tine", "Niels Lyhne", "Improvisatoren", "Det hvide hus"):
        world.lender.lend(patron.card, world.isbn(name))
    assert "A place frees on 10 February 2027" in await patron.says(f"/borrow {free}")


async def test_an_outage_of_the_catalogue_alone_stops_no_loan(world, patron, free):
    world.pubhub.add("GetProduct", Fault.HTML)
    for _ in range(11):
        assert "Pontoppidan · E-book · 2020 · Danish" in await patron.says(f"/borrow {free}")
    assert "You have borrowed" in await patron.clicks("Borrow")


async def test_a_book_that_nobody_can_describe_is_not_offered(world, patron, free):
    patron.card.wishlist[free] = world.clock()
    world.pubhub.add("GetProduct", Fault.HTML)
    world.fbi.add("*", Fault.HTML)
    assert (await patron.says("/library wishlist")).buttons == ["Show", "Remove from wishlist"]
    page = await patron.clicks("Show")
    assert "details cannot be fetched" in page
    assert "Borrow" not in page.buttons
    world.fbi.clear()
    assert "Borrow" in (await patron.clicks("Try again")).buttons


async def test_an_unknown_status_gets_words_and_no_button_that_leads_back(world, patron, free):
    world.lender.status = lambda *_: 7
    page = await patron.says(f"/borrow {free}")
    assert "a status that I do not know" in page
    assert page.buttons == ["Sample", "Add to wishlist", "Share", "Show audiobook", "What next?"]


async def test_a_sample_opens_in_the_reader_or_the_player(world, patron, free):
    audio = world.isbn("Lykke-Per", MP3)
    assert (await patron.says(f"/borrow {free}")).url("Sample").endswith(f"/reader?identifier={free}")
    assert (await patron.says(f"/borrow {audio}")).url("Sample").endswith(f"/player?i={audio}")
