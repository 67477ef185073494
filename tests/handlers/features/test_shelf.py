from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3, Title


async def test_a_newcomer_sees_a_welcome_with_one_button_and_links_from_it(world):
    person = world.person()
    home = await person.opens_home()
    assert home.buttons == ["Link my library card", "Dansk"]
    await person.clicks("Link my library card", home)
    assert "is linked" in await person.submits(card=person.card.card, pin=person.card.pin)
    assert person.card.support_id in person.home


async def test_home_puts_the_most_urgent_first(world, patron, free, out):
    lender = world.lender
    lender.lend(patron.card, free)
    lender.lend(patron.card, world.isbn("Ved Vejen")).age(world.clock() + timedelta(2))
    lender.reserve(patron.card, out)
    lender.make_ready(lender.reserve(patron.card, world.isbn("Tine", MP3)))
    patron.card.wishlist[world.isbn("Stuk")] = world.clock()
    home = await patron.opens_home()
    order = [
        "Tine",
        "Ved Vejen",
        "Lykke-Per",
        "Kongens fald",
        "expected on",
        "Stuk",
        "■■□□□  2 of 5",
    ]
    assert sorted(order, key=home.text.index) == order
    assert "A place frees on 13 January 2027" in home
    assert len(home.covers) == 5


async def test_a_button_on_home_is_answered_and_home_is_drawn_again(world, patron, out):
    world.lender.make_ready(world.lender.reserve(patron.card, out))
    answer = await patron.clicks("Borrow", await patron.opens_home())
    assert answer.surface["type"] == "modal"
    assert "You have borrowed" in answer
    assert "Loans (1)" in patron.home
    assert "Ready for you" not in patron.home


async def test_when_no_modal_can_open_the_answer_is_a_dm(world, patron, out):
    world.lender.reserve(patron.card, out)
    world.slack.faults.add("views.open", "expired_trigger_id")
    await patron.clicks("Cancel reservation", await patron.opens_home())
    assert "is cancelled" in patron.dms[0]


async def test_search_and_settings_work_from_home(patron):
    await patron.clicks("Find a book", await patron.opens_home())
    await patron.submits(book="stuk")
    assert "You have borrowed" in await patron.clicks("Borrow e-book")
    await patron.clicks("Settings", patron.home)
    assert "gemt" in await patron.submits(language="da")
    assert "Lån (1)" in patron.home


async def test_five_hundred_of_everything_is_paged_within_slacks_limits(world, patron):
    lender = world.lender
    lender.loan_quota = lender.reservation_quota = 1000
    for number in range(1000):
        title = lender.stock(Title(samples.isbn(number), f"Bind {number} " + "æ" * 400, "A" * 400))
        patron.card.wishlist[title.isbn] = world.clock()
        if number < 500:
            lender.lend(patron.card, title.isbn).ends += timedelta(hours=number)
        else:
            title.copies = 0
            hold = lender.reserve(patron.card, title.isbn)
            if number % 2:
                lender.make_ready(hold)
    await patron.clicks("Next", await patron.opens_home())
    await patron.forges("list", "loans=84")
    assert "Bind 499 " in patron.seen[-1]
    assert "Page 2 of 42" in patron.home
    await patron.clicks("Cancel reservation", patron.home)
    assert "Page 2 of 42" in patron.home
    assert "Bind 6 " in await patron.clicks(
        "Next", await patron.clicks("Show all 500", await patron.says("/library"))
    )
    await world.passes(minutes=1)
    assert "And 231 more" in patron.dms[0]


async def test_a_withdrawn_title_keeps_pubhubs_own_name(world, patron, free):
    world.lender.lend(patron.card, free).title.is_withdrawn = True
    for shown in (await patron.opens_home(), await patron.says(f"/borrow {free}")):
        assert "Lykke-Per" in shown
        assert "Read" in shown.buttons


@pytest.mark.parametrize(
    ("failing", "missing", "kept"),
    [("List", "reservations", "Lykke-Per"), ("GetLibraryUserOrderList", "loans", "Kongens fald")],
)
async def test_home_shows_what_it_can_when_one_call_fails(world, patron, free, out, failing, missing, kept):
    world.lender.lend(patron.card, free)
    world.lender.reserve(patron.card, out)
    world.pubhub.add(failing, Fault.HTML)
    home = await patron.opens_home()
    assert f"could not show these just now: {missing}." in home
    assert kept in home
    assert "no loans" not in home


async def test_a_cover_that_slack_cannot_fetch_does_not_cost_the_message(world, patron, free):
    world.slack.refuses_images = True
    assert (await patron.borrows(free)).covers == []
    assert "Lykke-Per" in patron.home


async def test_a_cost_free_loan_is_left_out_of_the_quota(world, patron, free):
    for isbn in (free, world.isbn("Stuk")):
        world.lender.lend(patron.card, isbn)
    assert "■□□□□  1 of 5" in await patron.opens_home()
    assert "E-books: 1 of 5" in await world.librarian().says(f"/library lookup <@{patron.id}>")


async def test_a_rows_menu_knows_whether_the_book_is_on_the_wishlist(world, patron, free):
    world.lender.lend(patron.card, free)
    patron.card.wishlist[free] = world.clock()
    assert "Add to wishlist" not in await patron.opens_home()
    assert "off your wishlist" in await patron.clicks(
        "Remove from wishlist", await patron.says("/library loans")
    )


async def test_a_screen_reader_hears_what_a_list_holds(world, patron, free):
    world.lender.lend(patron.card, free)
    heard = (await patron.says("/library loans")).surface["text"]
    assert heard == (
        "Loans (1)\nLykke-Per\nHenrik Pontoppidan · E-book · 2020 · Danish\n"
        "Yours until 10 February 2027 at 10:00"
    )


@pytest.mark.both_lenders
async def test_a_wished_book_that_cannot_be_had_leads_on_to_a_watch(world, patron):
    await patron.says(f"/borrow {world.isbn('Kun en spillemand')}")
    await patron.clicks("Add to wishlist")
    page = await patron.clicks("Details", await patron.says("/library wishlist"))
    assert "Tell me when I can borrow it" in page.buttons
