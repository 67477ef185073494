"""Writing to the bot."""

import pytest

from benchmarks.processes import until
from bot.demo import free_port
from bot.sandbox.lender import EPUB
from bot.sandbox.slack import APP_TOKEN, BOT_USER, GENERAL, SUPPORT


def is_dm(person, shown):
    return shown.surface["channel"] == f"D{person.id}" and shown.surface["only_for"] is None


@pytest.mark.both_lenders
async def test_a_book_is_found_and_borrowed_in_a_dm(patron, free):
    page = await patron.writes(free)
    assert "Lykke-Per" in page
    assert "Share" not in page.buttons
    assert "You have borrowed the book" in await patron.clicks("Borrow")
    [answer] = patron.dms
    assert "You have borrowed the book" in answer
    assert "Lykke-Per" in await patron.writes("mine lån")


@pytest.mark.both_lenders
async def test_results_turn_in_place_and_a_rows_answer_is_a_new_dm(patron):
    await patron.writes("herman bang")
    await patron.clicks("Next")
    await patron.clicks("Previous")
    [results] = patron.dms
    assert "Page 1 of 2" in results
    assert is_dm(patron, await patron.clicks("Borrow e-book"))
    assert patron.dms[0].blocks == results.blocks


@pytest.mark.both_lenders
async def test_a_list_in_a_dm_is_drawn_again_and_still_turns(world, patron):
    for title in [each for each in world.lender.titles.values() if each.format_id == EPUB][:8]:
        await patron.forges("wish", title.isbn)
    await patron.writes("huskeliste")
    assert is_dm(patron, await patron.clicks("Remove from wishlist"))
    assert "Wishlist (7)" in patron.dms[0]
    await patron.clicks("Next", patron.dms[0])
    assert "Page 2 of 2" in patron.dms[0]
    assert len(patron.dms) == 2


async def test_a_reminder_among_the_answers_still_stays(world, patron, out):
    assert "You are in the queue" in await patron.writes(f"reserver {out}")
    assert "Kongens fald" in patron.home
    await world.passes(days=10)
    reminder = next(each for each in patron.dms if "Your reservation is ready" in each)
    await patron.clicks("Borrow", reminder)
    [settled] = [each for each in patron.dms if "Your reservation is ready" in each]
    assert "Borrow" not in settled.buttons


async def test_a_form_is_offered_behind_a_button_and_answers_in_the_dm(world):
    person = world.person()
    assert (await person.writes("link")).buttons == ["Link your library card"]
    await person.clicks("Link your library card")
    linked = await person.submits(card=person.card.card, pin=person.card.pin)
    assert "Your library card is linked" in linked
    assert is_dm(person, linked)

    await person.writes("søg")
    await person.clicks("Find a book")
    assert is_dm(person, await person.submits(book="herman bang"))
    await person.writes("indstillinger")
    await person.clicks("Settings")
    await person.submits(language="da")
    assert "Hej!" in await person.writes("hello")


async def test_linking_goes_on_with_what_the_dm_asked_for(world, out):
    person = world.person()
    await person.writes(f"reserve {out}")
    await person.clicks("Link my library card")
    await person.submits(card=person.card.card, pin=person.card.pin)
    [answer] = person.dms
    assert "You are in the queue" in answer


async def test_the_link_page_is_offered_at_once(world):
    port = free_port()
    await world.start(PORT=str(port), PUBLIC_URL=f"http://127.0.0.1:{port}")
    assert "/link/" in (await world.person().writes("link")).url("Open the link page")


async def test_small_talk_and_files_get_short_help_and_no_search(world):
    person = world.person()
    assert (await person.writes("Hej :wave:")).buttons == ["Link my library card"]
    assert "You are welcome" in await person.writes("mange tak")
    assert "I cannot open files" in await person.writes("", files=[{"id": "F1", "name": "book.jpg"}])
    assert not world.fbi.calls


async def test_a_secret_is_neither_searched_for_nor_echoed(world, caplog):
    person = world.person()
    for text in ("010190-4711", "<tel:0101904711|0101904711>", "min pinkode er 4711", "4711"):
        sent = {"type": "message", "channel_type": "im", "channel": f"D{person.id}", "user": person.id}
        await world.people.event(sent | {"text": text})
        await world.idle()
    await person.writes("pin 4711", files=[{"id": "F1", "name": "card.jpg"}])
    assert ["Delete your message" in each and "4711" not in each for each in person.dms] == [True] * 5
    assert not world.fbi.calls
    assert not [record for record in caplog.records if "4711" in record.getMessage()]
    assert "1984" in await person.writes("1984")


async def test_the_bot_answers_neither_itself_nor_a_bot_nor_an_edit(world):
    person = world.person()
    message = await world.people.write(person.id, "help", f"D{person.id}")
    await world.people.edit(message, "loans")
    sent = {
        "type": "message",
        "channel_type": "im",
        "channel": f"D{person.id}",
        "user": person.id,
        "text": "hi",
    }
    for other in (
        {"bot_id": "B0OTHER"},
        {"user": BOT_USER},
        {"subtype": "message_deleted"},
        {"channel_type": "channel", "channel": GENERAL},
    ):
        await world.people.event(sent | other)
    await world.idle()
    assert world.slack.faults.calls["chat.postMessage"] == 1

    for _ in range(2):
        await world.people.event(sent, "Ev1")
    await world.idle()
    assert len(person.dms) == 2


@pytest.mark.parametrize("text", ["report", "lookup", "lookup K7M2QX"])
async def test_staff_commands_are_refused_in_a_dm(world, text):
    librarian = world.librarian()
    assert "works only in the support channel" in await librarian.writes(text)
    assert not world.slack.messages[SUPPORT]


async def test_a_mistake_is_answered_in_the_dm_too(patron):
    assert "probably has a typo" in await patron.writes("9788799900016")
    assert "too long" in await patron.writes("a" * 30_000)


async def test_a_dm_and_the_shortcut_work_over_socket_mode(world, free):
    await world.start(SLACK_APP_TOKEN=APP_TOKEN, SLACK_SIGNING_SECRET=None)
    await until(lambda: world.people.sockets)
    person = world.person()
    assert "Hello!" in await person.writes("hi")
    assert "Lykke-Per" in await person.finds_books_in(await person.posts(free))
