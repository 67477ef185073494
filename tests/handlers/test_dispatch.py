import logging

import pytest
from sqlalchemy import text

from bot.sandbox.faults import Fault
from handlers import boundary, dispatch
from handlers.features import ROUTES


@pytest.mark.parametrize("line", ["/borrow", "/reserve  ", "/borrow help"])
async def test_no_argument_gets_short_help(patron, line):
    assert "Which book" in await patron.says(line)


async def test_an_unknown_subcommand_gets_help_and_is_not_echoed(patron):
    assert "I do not know that command" in await patron.says(f"/library {patron.card.card}")
    assert "no loans" in await patron.says("/library  *LOANS* ")
    assert "no loans" in await patron.says("/library Lån")


@pytest.mark.parametrize(
    "pasted",
    [
        "<tel:9788799900015|978-87-999-0001-5>",
        "<https://example.org/work?id=1&amp;isbn=9788799900015|example.org/work>",
        "*ISBN:* `978\u201187\u2011999\u20110001\u20115`",
    ],
)
async def test_a_book_is_taken_as_slack_passes_it_on(patron, pasted):
    assert "Lykke-Per" in await patron.says(f"/borrow {pasted}")


async def test_mistakes_in_a_book_are_named(patron):
    assert "probably has a typo" in await patron.says("/borrow 9788799900016")
    assert "too long" in await patron.says("/borrow " + "a" * 3000)


async def test_the_welcome_offers_the_other_language_and_the_choice_is_kept(world):
    person = world.person()
    await person.says("/library")
    assert (await person.clicks("Dansk")).buttons == ["Tilknyt mit lånerkort", "English"]
    await person.clicks("English", await person.opens_home())
    assert "Your library, in Slack" in person.home


async def test_the_language_is_the_librarys_until_it_is_chosen(world, free):
    await world.start(DEFAULT_LANGUAGE="da")
    patron = await world.patron()
    await patron.says(f"/borrow {free}")
    assert "Lånet udløber den 10. februar 2027 kl. 10.00" in await patron.clicks("Lån")
    await patron.sets(language="en")
    assert "Yours until" in await patron.says("/library loans")


async def test_no_button_value_can_break_a_handler(world, monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_PER_MINUTE", 1000)  # So that every click reaches its handler.
    librarian = world.librarian()
    await librarian.links()
    for action in [*(name for name in ROUTES if not name.startswith("/")), "from_the_future"]:
        for value in ("²", "9" * 2000, "x:²"):
            answer = await librarian.forges(action, value)
            assert "went wrong" not in str(answer)
    assert "out of date" in answer


async def test_an_event_that_is_delivered_again_is_handled_once(world, patron):
    world.slack.faults.calls.clear()
    for _ in range(2):
        await world.people.open_home(patron.id, "Ev1")
        await world.start()
    assert world.slack.faults.calls["views.publish"] == 1


async def test_too_many_requests_are_refused_for_that_person_alone(world, patron, monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_PER_MINUTE", 3)
    answers = [await patron.says("/library help") for _ in range(14)]
    assert any("Wait a minute" in answer for answer in answers)
    assert any("is busy" in answer for answer in answers)
    assert "what I can do" in await world.person().says("/library help")


async def test_work_in_hand_is_capped(world, patron, free, monkeypatch):
    monkeypatch.setattr(dispatch, "MOST_AT_ONCE", 2)
    world.pubhub.add("*", Fault.STALL)
    for _ in range(3):
        await world.people.command(patron.id, f"/borrow {free}")
    assert "is busy" in patron.seen[-1]
    assert len(world.running.tasks) == 2


async def test_an_unexpected_error_gives_a_reference_and_no_details(world, patron, caplog):
    await world.db.change(text("ALTER TABLE card RENAME TO gone"))
    answer = await patron.says("/library")
    assert "Something went wrong on our side" in answer
    assert "Reference: " in answer
    assert "card" not in answer
    assert [record.message for record in caplog.records if record.levelno == logging.ERROR] == [
        "A request failed"
    ]
    caplog.clear()


async def test_a_handler_that_hangs_is_answered(world, patron, free, monkeypatch, caplog):
    monkeypatch.setattr(boundary, "_HANDLER_SECONDS", 0.05)
    world.pubhub.add("*", Fault.STALL)
    assert "Something went wrong on our side" in await patron.says(f"/borrow {free}")
    caplog.clear()


@pytest.mark.parametrize(
    ("sent", "searched"),
    [
        ("<http://ASP.NET|ASP.NET> Core", "ASP.NET Core"),
        ("<http://Node.js/Express|Node.js/Express>", "Node.js/Express"),
        ('"Hjælp"', "Hjælp"),
        ("“help”", "help"),
    ],
)
async def test_a_title_that_looks_like_something_else_is_searched_for(patron, sent, searched):
    assert f"Results for “{searched}”" in await patron.says(f"/borrow {sent}")


async def test_what_slack_refuses_is_logged_by_method_code_and_place(world, patron, free, caplog):
    world.slack.refuses_images = True
    await patron.borrows(free)
    world.slack.faults.add("respond", "expired_url")
    await patron.says("/library help")
    assert "Slack refused views.publish: invalid_blocks /blocks/3/accessory/image_url" in caplog.text
    assert "response_url: the covers are dropped" in caplog.text
    assert "Slack refused response_url: expired_url" in caplog.text
