import asyncio
from contextlib import aclosing

import pytest
from sqlalchemy import select

from bot import running
from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3, Title
from model.problems import ImportUnderWay
from storage import retention, rotation
from storage.database import Database
from storage.tables import ListImportRow
from storage.vault import Vault
from tests.world import SECRET_KEY, Shown, walk

NO_SEARCH = dict.fromkeys(("FBI_URL", "FBI_TOKEN_URL", "FBI_CLIENT_ID", "FBI_CLIENT_SECRET", "FBI_AGENCY_ID"))


async def imports(person, *lines):
    return await person.says("/library import " + "\n".join(lines))


async def wishlist(world, person):
    card = (await world.services.patrons.find(person.id)).card
    return sorted(item.isbn for item in await world.bot.lenders.current.wishlist(card))


def many_books(world, count):
    titles = [
        Title(samples.isbn(number), f"Bog {number} " + "æ" * 90, "A. Author") for number in range(count)
    ]
    for lender in (world.sandbox.lender, world.lender):
        for title in titles:
            lender.stock(title)
    return [title.isbn for title in titles]


async def stalls(world, person, line):
    """Begin an import that then waits for the catalogue."""
    world.fbi.add("*", Fault.STALL, times=1)
    await world.people.command(person.id, f"/library import {line}")
    await world.fbi.stalling.wait()


async def stored(world):
    return await world.db.rows(select(ListImportRow))


@pytest.mark.both_lenders
async def test_a_pasted_list_is_sorted_and_the_confirmed_books_go_on_the_wishlist(world, patron, free, out):
    catalogue = world.sandbox.fbi.catalogue
    await patron.says("/library import")
    await patron.clicks("Paste a list")
    lines = (
        free,
        f"https://shop.example/bog_{catalogue.find('Kongens fald').print_isbn}",
        f"https://bibliotek.example/work/{catalogue.find('Stuk').work_id}",
        "",
        "- Herman Bang: Ved Vejen",
        "Ditte by Martin Andersen Nexø",
        samples.ONLY_IN_PRINT,
        "No Such Book - Nobody",
        patron.login.card,
        "Lykke-Per",
    )
    await patron.submits(book="\n".join(lines))
    result = patron.seen[-1]
    assert "8 books on your list" in result
    assert "*Can be borrowed now (4)*\n• Lykke-Per – Henrik Pontoppidan · E-book\n• Stuk" in result
    assert (
        "⚠ Ditte Menneskebarn – Martin Andersen Nexø · E-book · Doubtful: your list says “Ditte by" in result
    )
    assert "*Has a queue (1)*\n• Kongens fald" in result
    assert "*Not found (3)*\n• Phantasterne – Hans Egede Schack · No e-book or audiobook to lend" in result
    assert "• No Such Book - Nobody\n• Number 9 on the list · Not a title" in result
    assert await wishlist(world, patron) == []

    assert "4 books from your list are on your wishlist" in await patron.clicks("Add 4 to wishlist")
    assert await wishlist(world, patron) == sorted([free, out, world.isbn("Stuk"), world.isbn("Ved Vejen")])
    assert "Ved Vejen" in await patron.clicks("Show my wishlist")
    assert (patron.card.loans, world.lender.holds(patron.card), await stored(world)) == ([], [], [])
    assert "I no longer have that list" in await patron.clicks("Add 4 to wishlist", on=result)


@pytest.mark.both_databases
async def test_the_patron_changes_the_ticks(world, patron, free):
    doubtful = world.isbn("Ditte Menneskebarn")
    await imports(patron, free, "Ditte")
    form = await patron.clicks("Choose books")
    (boxes,) = (part for part in walk(form.blocks) if part.get("type") == "checkboxes")
    assert [each["value"] for each in boxes["options"]] == [doubtful, free]
    assert [each["value"] for each in boxes["initial_options"]] == [free]
    assert "1 book is ticked" in await patron.submits(**{boxes["action_id"]: [doubtful]})
    await patron.clicks("Choose books")
    result = await patron.submits(**{boxes["action_id"]: []})
    assert not [label for label in result.buttons if label.startswith("Add")]
    await patron.clicks("Choose books")
    await patron.submits(**{boxes["action_id"]: [doubtful]})
    await patron.clicks("Add 1 to wishlist")
    assert await wishlist(world, patron) == [doubtful]


@pytest.mark.both_lenders
async def test_a_group_is_shown_as_rows_that_can_be_borrowed(world, patron):
    await imports(patron, "Ditte")
    page = await patron.clicks("Show")
    assert "Doubtful: your list says “Ditte”" in page
    assert "You have borrowed" in await patron.clicks("Borrow e-book")
    assert "1 book on your list" in await patron.clicks("Back to the result", on=page)
    again = await imports(patron, "Ditte Menneskebarn")
    assert "You have borrowed it" in again
    assert "0 books are ticked" in again


@pytest.mark.both_lenders
async def test_a_long_list_shows_progress_in_few_calls_and_fits_slack(world, patron):
    isbns = many_books(world, 112)
    before = len(patron.seen)
    result = await imports(patron, *isbns, *(f"Unknown {letter * 150}" for letter in "abcdef"))
    assert [each.text for each in patron.seen[before:-1]] == [
        "I am looking up 118 books …",
        "I have looked up 48 of 118 books …",
        "I have looked up 80 of 118 books …",
    ]
    assert world.fbi.calls["cql"] == 7
    assert world.pubhub.calls["GetProductLoanStatusList"] <= 7
    assert "Unknown fff" in await patron.clicks("Show all 6", on=result)
    await patron.clicks("Show all 112", on=result)
    assert "Page 2 of 19" in await patron.clicks("Next")
    assert "Books 91–100" in await patron.clicks("Choose 1–100", on=result)
    form = await patron.clicks("Choose 101–112", on=result)
    await patron.submits(**{form.blocks[-1]["block_id"]: []})
    await patron.clicks("Add 110 to wishlist")
    assert await wishlist(world, patron) == isbns[:110]


@pytest.mark.both_lenders
async def test_a_work_is_not_added_again_in_another_edition(world, patron):
    await patron.forges("wish", world.isbn("Lykke-Per", MP3))
    result = await imports(patron, "Lykke-Per")
    assert "1 is on your wishlist already" in result
    assert result.buttons == ["Show", "Forget the list"]


@pytest.mark.both_lenders
async def test_without_search_it_says_what_it_cannot_do(world, patron, free):
    printed = world.sandbox.fbi.catalogue.find("Tine").print_isbn
    await world.start(**NO_SEARCH)
    assert "Search is not set up here" in await patron.says("/library import")
    result = await imports(patron, free, "Stuk", printed)
    assert "*Can be borrowed now (1)*\n• Lykke-Per" in result
    assert f"• Stuk · Cannot be found without search\n• {printed} · Cannot be found without search" in result
    assert "Search is not set up here" in result


async def test_an_outage_of_the_catalogue_does_not_read_as_not_in_the_catalogue(world, patron, free):
    world.fbi.add("*", Fault.HTML)
    result = await imports(patron, free, *(f"Title {letter}" for letter in "abcdefghij"))
    assert "*Can be borrowed now (1)*" in result
    assert "Title a · Could not be looked up just now" in result
    assert "Import the list again later" in result
    assert world.fbi.calls.total() <= 10  # It gives up after three calls, each with its retries.


@pytest.mark.both_lenders
async def test_an_outage_of_the_lender_leaves_the_status_unknown(world, patron):
    world.lender_faults.add("*", Fault.HTML)
    result = await imports(patron, "Tine")
    assert "Tine – Herman Bang · E-book · Availability is unknown" in result
    assert "Import the list again later" in result


@pytest.mark.parametrize("lender_name", ["biblio"])
async def test_with_a_lapsed_login_the_books_still_reach_the_wishlist(world, patron, free):
    world.clock.advance(days=60)
    assert "login has run out" in await patron.says("/library import")
    result = await imports(patron, "Lykke-Per")
    assert "login has run out" in result
    assert "Log in" in result.buttons
    await patron.clicks("Add 1 to wishlist")
    assert await wishlist(world, patron) == [free]


async def test_adding_that_fails_halfway_can_be_tried_again(world, patron, free, out):
    await imports(patron, free, out)
    await patron.forges("wish", free)
    world.pubhub.add("AddCheckListItem", Fault.HTML, times=1)
    await patron.says("/library import")
    await patron.clicks("Show the last result")
    assert "Not all the books were added" in await patron.clicks("Add 2 to wishlist")
    assert "2 books from your list" in await patron.clicks("Try again")
    assert await wishlist(world, patron) == [free, out]
    assert world.pubhub.calls["AddCheckListItem"] == 3


@pytest.mark.both_databases
async def test_one_import_at_a_time_also_across_processes(world, patron, free):
    await stalls(world, patron, free)
    async with world.another_bot() as other:
        with pytest.raises(ImportUnderWay):
            await other.services.imports.begin(await other.services.patrons.find(patron.id), 1)
    world.fbi.clear()
    await world.idle()
    assert "Can be borrowed now (1)" in patron.seen[-1]


async def test_after_a_crash_it_can_be_run_again(world, patron, free):
    await world.services.imports.begin(await world.services.patrons.find(patron.id), 7)
    assert "0 of 7 books done" in await patron.says("/library import")
    assert "under way already" in await imports(patron, free)
    world.clock.advance(minutes=2)
    assert "cut short" in await patron.says("/library import")
    assert "Can be borrowed now (1)" in await imports(patron, free)


async def test_a_shutdown_says_so_and_it_can_be_run_again_at_once(world, patron, free, monkeypatch):
    monkeypatch.setattr(running, "STOP_SECONDS", 0.05)
    await stalls(world, patron, free)
    await world.start()
    assert "cut short" in patron.seen[-1]
    assert "Can be borrowed now (1)" in await imports(patron, free)


async def test_erasing_stops_an_import_and_nothing_is_written_afterwards(world, patron, free):
    await stalls(world, patron, free)
    await world.services.patrons.erase(patron.id)
    world.fbi.clear()
    await world.idle()
    assert "cut short" in patron.seen[-1]
    assert await stored(world) == []


async def test_a_double_click_adds_once_and_a_button_acts_only_for_its_owner(world, patron, free):
    result = await imports(patron, free)
    other = await world.patron()
    assert "I no longer have" in await other.clicks("Add 1 to wishlist", on=result)
    await asyncio.gather(*(patron.clicks("Add 1 to wishlist", on=result) for _ in range(2)))
    assert world.pubhub.calls["AddCheckListItem"] == 1


async def test_the_result_is_sealed_exported_and_gone_after_an_hour(world, patron, free, database_url):
    result = await imports(patron, free, "No Such Book")
    assert not [word for word in (free, "Lykke", "No Such") if word in str(await stored(world))]
    async with aclosing(Database(database_url, SECRET_KEY)) as db:
        await rotation.rotate(db, Vault(SECRET_KEY[::-1]))
    await world.start(SECRET_KEY=SECRET_KEY[::-1])
    export = await patron.says("/library export")
    assert f"Outcome: Available now · ISBN: {free} · Title: Lykke-Per" in export
    assert "On your list as: No Such Book" in export
    world.clock.advance(hours=1)
    assert "I no longer have" in await patron.clicks("Add 1 to wishlist", on=result)
    await retention.enforce(world.db, world.clock())
    assert await stored(world) == []


async def test_the_list_can_be_forgotten(world, patron, free):
    await imports(patron, free)
    assert "forgotten" in await patron.clicks("Forget the list")
    assert await stored(world) == []


async def test_a_newcomer_links_a_card_and_goes_on(world):
    person = world.person()
    await person.says("/library import")
    await person.clicks("Link my library card")
    answer = await person.submits(card=person.card.card, pin=person.card.pin)
    assert answer.buttons == ["Paste a list"]


@pytest.mark.both_lenders
async def test_a_list_is_imported_from_home_without_leaving_its_modal(world, patron, free):
    await patron.clicks("Import a reading list", await patron.opens_home())
    await patron.clicks("Paste a list")
    await patron.submits(book=free)
    await patron.clicks("Add 1 to wishlist")
    assert "1 book from your list is on your wishlist" in Shown(world.slack.modals[patron.id])
    assert "Wishlist (1)" in patron.home
    assert not patron.dms


async def test_an_empty_wishlist_and_a_file_in_a_dm_lead_to_the_import(patron):
    empty = await patron.says("/library wishlist")
    declined = await patron.writes("", files=[{"id": "F1", "name": "goodreads_library_export.csv"}])
    for screen in (empty, declined):
        assert "Paste a list" in (await patron.clicks("Import a reading list", screen)).buttons


async def test_a_list_under_the_word_import_in_a_dm_is_imported(patron, free):
    await patron.writes(f"Importér:\nTine\n<https://shop.example/bog_{free}>")
    assert "*Can be borrowed now (2)*" in patron.dms[-1]


async def test_the_only_books_that_were_found_are_not_called_also_found(world, patron, free):
    await imports(patron, world.isbn("Kun en spillemand"))
    assert "*Found (1)*" in patron.seen[-1]
    assert "*Found (1)*" in await patron.clicks("Show")
    await imports(patron, world.isbn("Kun en spillemand"), free)
    assert "*Also found (1)*" in patron.seen[-1]
