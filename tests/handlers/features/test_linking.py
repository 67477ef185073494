import asyncio

import pytest

from bot.sandbox.faults import Fault

pytestmark = pytest.mark.both_databases


async def test_a_newcomer_links_a_card_and_goes_on_with_the_book(world, free):
    newcomer = world.person()
    assert "Borrow" not in (await newcomer.says(f"/borrow {free}")).buttons
    assert "cannot mask your PIN" in await newcomer.clicks("Link my library card")
    answer = await newcomer.submits(card=newcomer.card.card, pin=newcomer.card.pin)
    assert newcomer.card.support_id in answer
    assert "Lykke-Per" in answer
    assert newcomer.card.loans == []
    assert "You have borrowed the book" in await newcomer.clicks("Borrow")


@pytest.mark.parametrize(("line", "then"), [("/reserve {}", "in the queue"), ("/library loans", "no loans")])
async def test_other_commands_go_on_after_linking_too(world, out, line, then):
    newcomer = world.person()
    await newcomer.says(line.format(out))
    await newcomer.clicks("Link my library card")
    assert then in await newcomer.submits(card=newcomer.card.card, pin=newcomer.card.pin)


async def test_a_cpr_number_is_taken_as_people_write_it(world):
    person = world.person()
    assert "is linked" in await person.links(card=" 01 01 90\u20110001 ")


async def test_a_blank_pin_never_reaches_borchk(world):
    assert await world.person().links(pin=" \u200b ") == {"pin": "Type the PIN that belongs to the card."}
    assert not world.borchk.calls


async def test_three_wrong_guesses_lock_the_card_and_the_person_then_for_longer(world):
    guesser, owner = world.person(), world.person()
    answers = [(await guesser.links(owner.card.card, "0000"))["pin"] for _ in range(3)]
    assert "2 tries left" in answers[0]
    assert "1 try left" in answers[1]
    assert "locked until 11 January 2027 at 10:20" in answers[2]
    assert "locked" in (await owner.links())["pin"]
    assert "locked" in (await guesser.links())["pin"]
    assert "locked until" in await guesser.says("/library link")
    assert world.borchk.calls.total() == 3

    world.clock.advance(minutes=20)
    answers = [(await guesser.links(owner.card.card, "0000"))["pin"] for _ in range(3)]
    assert "at 11:00" in answers[2]
    world.clock.advance(minutes=40)
    assert "is linked" in await owner.links()


async def test_parallel_guesses_gain_nothing(world):
    card = world.person().card.card
    await asyncio.gather(*(world.person().links(card, f"000{n}") for n in range(9)))
    assert world.borchk.calls.total() == 3


async def test_unlinking_does_not_lift_a_lock(world, patron):
    for _ in range(3):
        await patron.links(pin="0000")
    assert "Loans" in await patron.says("/library")  # A lock stops new links only.
    await patron.says("/library unlink")
    await patron.clicks("Unlink and erase")
    assert "locked" in (await patron.links())["pin"]


@pytest.mark.parametrize("trouble", [Fault.HTML, "service_unavailable", "service_not_licensed", "surprise"])
async def test_an_outage_is_not_a_wrong_guess(world, trouble):
    person = world.person()
    world.borchk.add("*", trouble)
    for _ in range(4):
        assert "not a wrong guess" in await person.links()
    world.borchk.clear()
    await person.clicks("Try again")
    assert "is linked" in await person.submits(card=person.card.card, pin=person.card.pin)


async def test_a_form_that_borchk_keeps_waiting_closes_and_is_answered_later(world):
    person = world.person()
    world.borchk.latency = 2.2
    assert "2 tries left" in await person.links(pin="0000")
    assert person.id not in world.slack.modals


async def test_a_blocked_card_cannot_borrow_or_reserve_until_it_is_linked_again(world, free, out):
    person = world.person()
    person.card.blocked = True
    assert "blocked your card" in await person.links()
    assert "Borrow" not in (await person.says(f"/borrow {free}")).buttons
    assert "blocked your card" in await person.forges("borrow", free)
    assert "blocked your card" in await person.says(f"/reserve {out}")
    assert (person.card.loans, person.card.holds) == ([], {})
    person.card.blocked = False
    await person.links()
    assert "You have borrowed" in await person.borrows(free)


@pytest.mark.parametrize("trouble", [None, Fault.RATE_LIMIT, Fault.DROP_REPLY, Fault.HTML])
async def test_proving_the_pin_moves_the_card_and_the_former_holder_is_told(world, patron, trouble):
    world.slack.faults.retry_after = 1
    world.slack.faults.add("chat.postMessage", trouble, times=1)
    assert "is linked" in await world.person().links(patron.card.card)
    assert ["another Slack account" in dm for dm in patron.dms] == [True]
    assert patron.home.buttons == ["Link my library card", "Dansk"]
    assert (await patron.says("/library loans")).buttons == ["Link my library card"]


async def test_a_card_number_in_the_command_is_not_used(world):
    person = world.person()
    assert "Do not type" in await person.says(f"/library link {person.card.card} {person.card.pin}")
    assert not world.borchk.calls


async def test_unlinking_asks_once_and_then_erases_everything(world, patron, out):
    await patron.sets(email="sample@example.org")
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    await patron.says("/library unlink")
    assert "Nothing was changed" in await patron.clicks("Keep it")
    export = await patron.says("/library export")
    assert all(fact in export for fact in (patron.card.support_id, "sample@example.org", out))
    await patron.says("/library unlink")
    assert "erased" in await patron.clicks("Unlink and erase")
    assert "Nothing is stored about you" in await patron.says("/library export")
    assert patron.home.buttons == ["Link my library card", "Dansk"]


@pytest.mark.parametrize(
    ("library", "setting", "lives_in", "links"),
    [
        ("775100", None, "101", False),
        ("775100", None, "751", True),
        ("775100", None, None, True),
        ("775100", "101, 147", "101", True),
        ("775100", "all", "101", True),
        ("756100", None, "563", True),
        ("700400", None, "4", True),
        ("790900", None, "101", True),
    ],
)
async def test_only_residents_link(world, library, setting, lives_in, links):
    world.sandbox.borchk.library_code = library
    await world.start(BORCHK_LIBRARY_CODE=library, MUNICIPALITIES=setting)
    person = world.person()
    person.card.municipality = lives_in
    assert ("is linked" if links else "who live in its municipality") in await person.links()
    assert ("Your quota" in await person.says("/library")) == links


async def test_a_card_that_is_linked_outlasts_a_change_of_municipalities(world, patron, free):
    await world.start(MUNICIPALITIES="101")
    assert "You have borrowed" in await patron.borrows(free)


async def test_the_spellings_of_a_number_are_one_card_and_one_lock(world):
    owner = world.person()
    assert "is linked" in await owner.links("01-01-90-0001")
    for spelling in ("0101-9000-01", "01.01.90 0001", "0101900001"):
        await world.person().links(spelling, "0000")
    assert "locked" in (await owner.links())["pin"]
