"""Tell me when I can borrow it: one DM when the obstacle has gone, and never a loan."""

from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import Title
from model.watches import MOST_WATCHES
from tests.world import copenhagen

pytestmark = pytest.mark.both_lenders
TELL_ME, CAN_BORROW = "Tell me when I can borrow it", "You can borrow this book now"
IN_PRINT, NOT_LENT = samples.ONLY_IN_PRINT, "Kun en spillemand"
HOURLY, TWICE_A_DAY = timedelta(hours=1), timedelta(hours=12)


@pytest.fixture(autouse=True)
def long_logins_and_a_quota_of_one(sandbox):
    sandbox.lender.loan_quota = sandbox.biblio.lender.loan_quota = 1
    sandbox.login.token_lifetime = timedelta(days=400)


def news(person):
    return [dm for dm in person.dms if "ends soon" not in dm and "end soon" not in dm]


def sent_at(dm):
    return float(dm.surface["ts"]) // 1


def fill_quota(world, person, until):
    world.lender.lend(person.card, world.isbn("Tine")).age(until)


async def waits_for(world, person, name):
    work = world.sandbox.fbi.catalogue.find(name)
    await person.says(f"/borrow {work.print_isbn if name == IN_PRINT else world.isbn(name)}")
    return await person.clicks(TELL_ME)


@pytest.mark.both_databases
async def test_a_freed_quota_is_told_once_and_nothing_is_borrowed(world, patron):
    fill_quota(world, patron, copenhagen(2027, 1, 13, 14))
    begun = await waits_for(world, patron, "Lykke-Per")
    assert "Waiting for a place in your quota · Expected on" in begun
    assert "Lykke-Per" in await patron.says("/library wishlist")
    await world.passes(days=4, every=HOURLY)
    (dm,) = news(patron)
    assert CAN_BORROW in dm
    assert "E-book · 2020 · Danish" in dm
    assert "Lykke-Per" in dm.surface["text"]
    assert sent_at(dm) == copenhagen(2027, 1, 13, 15).timestamp()
    assert world.lender_faults.calls[world.loan_operation] == 0
    assert "Lykke-Per" not in await patron.says("/library wishlist")
    assert "You have borrowed the book" in await patron.clicks("Borrow", dm)


async def test_a_quota_that_frees_at_night_is_told_in_the_morning(world, patron):
    fill_quota(world, patron, copenhagen(2027, 1, 12, 2))
    await waits_for(world, patron, "Lykke-Per")
    await world.passes(days=2, every=HOURLY)
    assert [sent_at(dm) for dm in news(patron)] == [copenhagen(2027, 1, 12, 8).timestamp()]


async def test_a_place_that_was_taken_again_is_waited_for_again(world, patron):
    fill_quota(world, patron, copenhagen(2027, 1, 12, 2))
    await waits_for(world, patron, "Lykke-Per")
    await world.passes(hours=20, every=HOURLY)
    world.lender.lend(patron.card, world.isbn("Ved Vejen")).age(copenhagen(2027, 1, 13, 12))
    await world.passes(days=2, every=HOURLY)
    assert [sent_at(dm) for dm in news(patron)] == [copenhagen(2027, 1, 13, 13).timestamp()]


async def test_a_refused_loan_can_be_waited_for_though_the_page_offered_it(world, patron, free):
    await patron.says(f"/borrow {free}")
    fill_quota(world, patron, copenhagen(2027, 1, 12, 14))
    await patron.clicks("Borrow")
    await patron.clicks(TELL_ME)
    await world.passes(days=2, every=HOURLY)
    assert [sent_at(dm) for dm in news(patron)] == [copenhagen(2027, 1, 12, 15).timestamp()]


async def test_the_librarys_ceiling_is_waited_out_until_the_month_turns(world, patron, free):
    world.clock.now = copenhagen(2027, 1, 30, 10)
    world.lender.monthly_loans = 1
    await patron.says(f"/borrow {free}")
    world.lender.lend(world.person().card, world.isbn("Tine"))
    await patron.clicks("Borrow")
    assert "Waiting for a new month" in await patron.clicks(TELL_ME)
    await world.passes(days=3, every=HOURLY)
    (dm,) = news(patron)
    assert CAN_BORROW in dm
    assert sent_at(dm) == copenhagen(2027, 2, 1, 8).timestamp()


async def test_a_book_in_print_is_asked_about_once_a_day_however_many_wait(world):
    people = [await world.patron() for _ in range(3)]
    for person in people:
        assert "Waiting for an e-book or audiobook" in await waits_for(world, person, IN_PRINT)
    world.fbi.calls.clear()
    await world.passes(days=3, every=HOURLY)
    assert world.fbi.calls.total() - world.fbi.calls["token"] == 3
    assert not any(person.dms for person in people)
    samples.publish(world.lender, IN_PRINT)
    await world.passes(days=2, every=HOURLY)
    for person in people:
        (dm,) = person.dms
        assert CAN_BORROW in dm
        assert f"*{IN_PRINT}*" in dm


async def test_an_edition_that_is_not_lent_costs_one_call_a_day_however_many_wait(world, lender_name):
    people = [await world.patron() for _ in range(3)]
    for person in people:
        await waits_for(world, person, NOT_LENT)
    world.lender_faults.calls.clear()
    await world.passes(days=3, every=HOURLY)
    asking = "can_loan" if lender_name == "biblio" else "GetProductLoanStatusList"
    assert world.lender_faults.calls[asking] == 3
    world.lender.titles[world.isbn(NOT_LENT)].is_offered = True
    await world.passes(days=2, every=HOURLY)
    assert [[CAN_BORROW in dm for dm in person.dms] for person in people] == [[True]] * 3


async def test_an_edition_that_comes_with_a_queue_is_offered_to_reserve(world, patron):
    await waits_for(world, patron, IN_PRINT)
    samples.publish(world.lender, IN_PRINT).copies = 0
    await world.passes(days=2, every=HOURLY)
    (dm,) = patron.dms
    assert "You can reserve this book now" in dm
    assert "Reserve" in dm.buttons
    assert not patron.card.holds


async def test_it_is_not_offered_where_one_can_borrow_or_queue(world, patron, free, out):
    for isbn in (free, out):
        assert TELL_ME not in (await patron.says(f"/borrow {isbn}")).buttons


async def test_an_old_button_for_a_book_that_is_now_free_shows_the_book(world, patron):
    page = await patron.says(f"/borrow {world.isbn(NOT_LENT)}")
    world.lender.titles[world.isbn(NOT_LENT)].is_offered = True
    shown = await patron.clicks(TELL_ME, page)
    assert "There is no need to wait" in shown
    assert "Borrow" in shown.buttons


async def test_an_outage_never_reads_as_good_news(world, patron):
    fill_quota(world, patron, copenhagen(2027, 1, 11, 12))
    await waits_for(world, patron, "Lykke-Per")
    world.lender_faults.add("*", Fault.HTML)
    await world.passes(hours=4, every=HOURLY)
    assert news(patron) == []
    world.lender_faults.clear()
    await world.start()
    await world.passes(hours=3, every=HOURLY)
    assert [CAN_BORROW in dm for dm in news(patron)] == [True]


@pytest.mark.parametrize("fault", [Fault.DROP_REPLY, Fault.DROP_REQUEST, Fault.RATE_LIMIT])
async def test_a_post_in_doubt_is_neither_doubled_nor_lost(world, patron, fault):
    await waits_for(world, patron, IN_PRINT)
    samples.publish(world.lender, IN_PRINT)
    world.slack.faults.add("chat.postMessage", fault, times=1)
    await world.passes(days=2, every=HOURLY)
    assert [CAN_BORROW in dm for dm in patron.dms] == [True]
    assert IN_PRINT not in await patron.says("/library wishlist")


@pytest.mark.parametrize("ending", ["stop", "loan", "year", "unlink"])
async def test_a_watch_that_has_ended_says_nothing(world, patron, ending):
    title = world.lender.titles[world.isbn(NOT_LENT)]
    await waits_for(world, patron, NOT_LENT)
    if ending == "stop":
        await patron.clicks("Stop waiting", await patron.says("/library wishlist"))
    elif ending == "year":
        world.clock.advance(days=365)
    elif ending == "unlink":
        await patron.says("/library unlink")
        await patron.clicks("Log out and erase" if "BIBLIO_URL" in world.settings else "Unlink and erase")
        await (patron.logs_in() if "BIBLIO_URL" in world.settings else patron.links())
    title.is_offered = True
    if ending == "loan":
        await patron.borrows(title.isbn)
    await world.passes(days=2, every=TWICE_A_DAY)
    assert not [dm for dm in patron.dms if NOT_LENT in dm]
    assert NOT_LENT not in await patron.says("/library wishlist")


async def test_the_fifty_first_is_refused_and_the_fifty_are_paged(world, patron):
    for number in range(MOST_WATCHES + 1):
        title = world.lender.stock(Title(samples.isbn(number), f"Bog {number:02}", "A", is_offered=False))
        answer = await patron.forges("watch", f"{title.isbn}:0")
    assert "at most 50 books" in answer
    assert "I will write to you once" in await patron.forges("watch", f"{samples.isbn(0)}:0")
    assert "Waiting for (50)" in (await patron.opens_home()).buttons
    listed = await patron.clicks("Show all 50", await patron.says("/library wishlist"))
    assert "Bog 49" in listed
    assert "Bog 50" not in listed


async def test_a_watch_is_in_the_export_and_no_one_else_can_stop_it(world, patron):
    await waits_for(world, patron, NOT_LENT)
    await (await world.patron()).forges("stop_watching", world.isbn(NOT_LENT))
    export = await patron.says("/library export")
    assert "Books that you are waiting for" in export
    assert NOT_LENT in export
    assert "not_on_offer" not in export


async def test_once_a_login_has_lapsed_no_more_is_claimed_than_is_known(world, lender_name):
    world.sandbox.login.token_lifetime = timedelta(days=1)
    patron = await world.patron()
    fill_quota(world, patron, copenhagen(2027, 1, 14, 12))
    await waits_for(world, patron, "Lykke-Per")
    await world.passes(hours=30, every=HOURLY)
    world.biblio.calls.clear()
    await world.passes(days=3, every=HOURLY)
    (dm,) = news(patron)
    assert ("Log in to see whether you can borrow it" if lender_name == "biblio" else CAN_BORROW) in dm
    assert not world.biblio.calls


async def test_a_listed_edition_that_is_not_lent_is_looked_up_once_a_day_however_many_wait(world):
    people = [await world.patron() for _ in range(3)]
    for person in people:
        await waits_for(world, person, IN_PRINT)
    title = samples.publish(world.lender, IN_PRINT)
    title.is_offered = False
    await world.passes(days=1, every=HOURLY)
    world.fbi.calls.clear()
    await world.passes(days=3, every=HOURLY)
    assert world.fbi.calls.total() - world.fbi.calls["token"] == 3
    title.is_offered = True
    await world.passes(days=2, every=HOURLY)
    assert [[CAN_BORROW in dm for dm in person.dms] for person in people] == [[True]] * 3


async def test_waiting_again_after_a_post_in_doubt_is_a_new_watch(world, patron):
    fill_quota(world, patron, copenhagen(2027, 1, 11, 11, 30))
    await waits_for(world, patron, "Lykke-Per")
    world.slack.faults.add("chat.postMessage", Fault.DROP_REPLY, times=1)
    world.clock.now = copenhagen(2027, 1, 11, 12)
    await world.services.reminders.tick()
    world.lender.lend(patron.card, world.isbn("Ved Vejen")).age(copenhagen(2027, 1, 12, 12))
    await patron.clicks("Borrow", patron.dms[0])
    await patron.clicks(TELL_ME)
    await world.passes(days=2, every=HOURLY)
    assert [CAN_BORROW in dm for dm in news(patron)] == [True, True]
