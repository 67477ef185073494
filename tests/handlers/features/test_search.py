import pytest

from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3


async def test_from_a_title_to_reading_in_one_command_and_two_clicks(world, patron, free):
    results = await patron.says("/borrow lykke-per")
    assert results.buttons[5:] == ["Borrow e-book", "Borrow audiobook"]
    assert "Read" in (await patron.clicks("Borrow e-book")).buttons
    assert [loan.title.isbn for loan in patron.card.loans] == [free]


async def test_a_page_costs_one_status_call_and_words_never_reserve(world, patron):
    world.pubhub.calls.clear()
    await patron.says("/library search herman bang")
    assert world.pubhub.calls == {"GetProductLoanStatusList": 1}
    assert "Reserve e-book" in (await patron.says("/reserve kongens fald")).buttons
    assert patron.card.holds == {}


async def test_results_are_paged_and_filtered(patron):
    assert "Page 1 of 2" in await patron.says("/borrow herman bang")
    assert "Det hvide hus" in await patron.clicks("Next")
    audio = await patron.clicks("Audiobooks")
    assert "Stuk" not in audio
    assert "E-book:" not in audio
    assert "Stuk" in await patron.clicks("All formats")


@pytest.mark.parametrize("words", ["HÅBLØSE SLÆGTER", "haabloese", "ha\u030abløse", "“håbløse”"])
async def test_danish_letters_and_case_do_not_matter(patron, words):
    assert "Håbløse slægter" in await patron.says(f"/borrow {words}")


async def test_the_words_go_as_a_variable_and_come_back_as_text(world, patron):
    answer = await patron.says('/borrow x"}) { &lt;!channel&gt; y')
    words, sent = 'x"}) { <!channel> y', world.sandbox.fbi.last_requests
    assert sent[0]["variables"]["q"] == {"all": words}
    assert {"title": words} in [request["variables"]["q"] for request in sent]
    assert not any("channel" in request["query"] for request in sent)
    assert "&lt;!channel&gt;" in answer
    assert "No e-books or audiobooks" in answer


async def test_the_token_is_kept_renewed_and_replaced_when_revoked(world, patron):
    for _ in range(2):
        await patron.says("/borrow tine")
    assert world.fbi.calls["token"] == 1
    world.clock.advance(hours=1)
    await patron.says("/borrow tine")
    assert world.fbi.calls == {"token": 2, "search": 3}
    world.sandbox.fbi.tokens.clear()
    assert "Herman Bang" in await patron.says("/borrow tine")


@pytest.mark.parametrize(
    ("operation", "trouble"), [("search", Fault.HTML), ("search", "error"), ("token", 401)]
)
async def test_when_fbi_is_down_an_isbn_still_works(world, patron, free, operation, trouble):
    world.fbi.add(operation, trouble)
    assert "Use the book's ISBN" in await patron.says("/borrow tine")
    assert "Borrow" in (await patron.says(f"/borrow {free}")).buttons


async def test_partial_data_is_shown_and_said_to_be_partial(world, patron):
    world.fbi.add("search", "partial")
    world.pubhub.add("*", Fault.HTML)
    results = await patron.says("/borrow herman bang")
    assert "could not be fetched" in results
    assert "Show e-book" in results.buttons
    assert "Borrow e-book" not in results.buttons


async def test_without_fbi_settings_the_bot_points_to_isbns(world, patron):
    await world.start(**dict.fromkeys(("FBI_URL", "FBI_CLIENT_ID", "FBI_CLIENT_SECRET", "FBI_AGENCY_ID")))
    assert "not set up here" in await patron.says("/borrow tine")
    assert "title" not in await patron.says("/borrow")


async def test_a_cpr_number_is_neither_searched_for_nor_echoed(world, patron):
    assert "looks like a CPR number" in await patron.says(f"/borrow {patron.card.card}")
    await patron.says("/library search")
    assert "looks like a CPR number" in (await patron.submits(book="bog 010190-0001"))["book"]
    assert "looks like a CPR number" in await patron.forges("results", f"all 1 {patron.card.card}")
    assert not world.fbi.calls


async def test_the_wishlist_is_filled_from_results_shows_live_status_and_lends(world, patron):
    audio = world.isbn("Tine", MP3)
    await patron.says("/borrow tine")
    assert "on your wishlist" in await patron.clicks("Audiobook: Add to wishlist")
    assert (await patron.says("/library wishlist")).buttons == ["Reserve", "Remove from wishlist"]
    world.lender.titles[audio].out_until = None
    listed = await patron.says("/library wishlist")
    assert "Listen" in (await patron.clicks("Borrow", listed)).buttons
    assert "off your wishlist" in await patron.clicks("Remove from wishlist", listed)
    assert patron.card.wishlist == {}


@pytest.mark.both_lenders
async def test_a_title_that_is_only_in_print_is_no_misspelling_and_can_be_waited_for(world, patron):
    found = await patron.says("/borrow phantasterne")
    assert "*Phantasterne*\nHans Egede Schack\nThe library has this book only in print" in found
    assert "spelling" not in found
    assert "I will write to you once" in await patron.clicks("Tell me when I can borrow it")
