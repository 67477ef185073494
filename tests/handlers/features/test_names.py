"""A printed book, a link or several ISBNs lead to what can be borrowed."""

import asyncio

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3

pytestmark = pytest.mark.both_lenders

NO_FBI = dict.fromkeys(("FBI_URL", "FBI_CLIENT_ID", "FBI_CLIENT_SECRET", "FBI_AGENCY_ID"))
SITE = "https://bibliotek.example.dk"


@pytest.fixture
def work(world):
    return world.sandbox.fbi.catalogue.find


async def test_a_printed_books_isbn_leads_to_its_e_book_and_its_audiobook(world, patron, work):
    page = await patron.says(f"/borrow {work('Lykke-Per').print_isbn}")
    assert "Henrik Pontoppidan · E-book · 2020 · Danish" in page
    assert "Audiobook" in await patron.clicks("Show audiobook")
    await patron.clicks("Borrow")
    assert [loan.title.isbn for loan in patron.card.loans] == [world.isbn("Lykke-Per", MP3)]


async def test_every_kind_of_link_leads_to_the_book(patron, work, free):
    book = work("Lykke-Per")
    for link in (
        f"{SITE}/work/{book.work_id}?type=bog",
        f"{SITE}/work/{book.work_id.replace(':', '%3A')}",
        f"{SITE}/ting/object/{book.pid}",
        f"{SITE}/ting/collection/{book.pid.replace(':', '%3A')}",
        f"{SITE}/materiale/lykke-per_henrik-pontoppidan/{book.work_id}",
        f"{SITE}/linkme.php?faust={book.faust}",
        f"https://shop.example.dk/lykke-per_haeftet_{book.old_print_isbn}",
    ):
        page = await patron.says(f"/borrow <{link}>")
        assert f"ISBN {free}" in page, link
        assert "Borrow" in page.buttons
    assert "catalogue does not have it" in await patron.says(f"/borrow {SITE}/ting/object/870970-basis:1")


async def test_reserve_acts_at_once_only_on_the_very_edition_that_was_named(patron, work, out):
    book = work("Kongens fald")
    pid = book.pid_of(book.titles[0])
    for name in (book.print_isbn, f"{SITE}/work/{book.work_id}", f"{SITE}/ting/collection/{pid}"):
        page = await patron.says(f"/reserve {name}")
        assert "nothing is reserved" in page
        assert "Reserve" in page.buttons
    assert patron.card.holds == {}
    assert "You are in the queue" in await patron.says(f"/reserve {SITE}/ting/object/{pid}")
    assert list(patron.card.holds) == [out]


async def test_a_work_with_nothing_to_lend_is_said_to_be_so(patron, work):
    answer = await patron.says(f"/borrow {work(samples.ONLY_IN_PRINT).print_isbn}")
    assert samples.ONLY_IN_PRINT in answer
    assert "only in print" in answer
    answer = await patron.says(f"/borrow {SITE}/work/{work(samples.ONLY_AT_OVERDRIVE).work_id}")
    assert "no e-book or audiobook of this that I can lend" in answer


async def test_several_names_give_a_list(world, patron, work, free):
    printed = [work(name).print_isbn for name in ("Tine", samples.ONLY_IN_PRINT)]
    again = f"{SITE}/work/{work('Tine').work_id}"
    listed = await patron.says(f"/reserve {free}, {' '.join(printed)} {again} 9788702108774")
    assert "4 books" in listed
    assert listed.buttons == [
        "Borrow e-book",
        "Borrow e-book",
        "Reserve audiobook",
        "Tell me when I can borrow it",
    ]
    assert "only in print" in listed
    assert "*ISBN 9788702108774*\nThe library's catalogue does not have it." in listed
    assert patron.card.holds == {}
    assert "the first 10" in await patron.says(f"/borrow {' '.join(list(world.lender.titles)[:12])}")


@pytest.mark.parametrize("kind", ["print_isbn", "work_id", "faust"])
async def test_after_linking_a_card_the_person_goes_on_with_the_book(world, work, out, kind):
    person, name = world.person(), getattr(work("Kongens fald"), kind)
    asked = await person.says(f"/reserve {SITE}/linkme.php?id={name}")
    if "Log in" in asked.buttons:
        await person.logs_in(asked.url("Log in"))
    else:
        await person.clicks("Link my library card")
        await person.submits(card=person.card.card, pin=person.card.pin)
    assert f"ISBN {out}" in person.seen[-1]
    assert person.card.holds == {}


async def test_books_are_found_and_described_after_a_login_has_lapsed(world, patron, work, lender_name):
    world.clock.advance(days=60)
    status = "Log in to see wh" if lender_name == "biblio" else "Available now"
    for text in ("lykke-per", work("Lykke-Per").print_isbn):
        answer = await patron.says(f"/borrow {text}")
        assert "E-book · 2020 · Danish" in answer
        assert status in answer


async def test_without_the_catalogue_the_bot_says_what_it_cannot_do(world, patron, work, free):
    book = work("Tine")
    world.fbi.add("*", Fault.HTML)
    assert "cannot look those up just now" in await patron.says(f"/borrow {book.print_isbn}")
    assert "could not look it up" in await patron.says(f"/borrow {free} {book.print_isbn}")
    await world.start(**NO_FBI)
    for name in (book.print_isbn, f"{SITE}/work/{book.work_id}", f"{free} {book.print_isbn}"):
        assert "only by the ISBN of its e-book or audiobook" in await patron.says(f"/borrow {name}")


async def test_a_silent_catalogue_does_not_hold_the_page(world, patron, free):
    world.fbi.add("cql", Fault.STALL)
    page = await patron.says(f"/borrow {free}")
    assert {"Borrow", "Other editions"} <= set(page.buttons)
    world.fbi.clear()
    assert "Audiobook" in await patron.clicks("Other editions")


async def test_the_catalogue_is_asked_beside_the_lender_and_only_once(world, patron, free):
    world.lender_faults.add("*", Fault.STALL)
    world.fbi.add("cql", Fault.STALL, times=1)
    asking = asyncio.create_task(patron.says(f"/borrow {free}"))
    await asyncio.gather(world.lender_faults.stalling.wait(), world.fbi.stalling.wait())
    world.lender_faults.clear()
    world.fbi.clear()
    assert "Show audiobook" in (await asking).buttons
    world.fbi.calls.clear()
    await patron.clicks("Show audiobook")
    assert not world.fbi.calls
