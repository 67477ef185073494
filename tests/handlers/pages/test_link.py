import asyncio

import pytest

from bot.demo import free_port


@pytest.fixture
async def person(world):
    port = free_port()
    await world.start(PORT=str(port), PUBLIC_URL=f"http://127.0.0.1:{port}")
    return world.person(real_name="Sample <b>Person</b>")


@pytest.fixture
async def address(person):
    return (await person.says("/library link")).url("Open the link page")


def typed(person, **changes):
    return {"card": person.card.card, "pin": person.card.pin} | changes


async def test_the_page_names_the_account_masks_both_fields_and_survives_a_get(http, address):
    for _ in range(2):
        reply = await http.get(address)
        page = await reply.text()
        assert reply.status == 200
    assert "Sample &lt;b&gt;Person&lt;/b&gt;" in page
    assert 'name="card" type="password"' in page
    assert 'name="pin" type="password"' in page
    assert (reply.headers["Cache-Control"], reply.headers["Referrer-Policy"]) == ("no-store", "no-referrer")


async def test_linking_on_the_page_goes_on_with_the_book_in_slack(world, http, person, free):
    await person.says(f"/borrow {free}")
    address = (await person.clicks("Link my library card")).url("Open the link page")
    assert person.card.support_id in await (await http.post(address, data=typed(person))).text()
    await world.idle()
    assert "You have borrowed" in await person.clicks("Borrow")


async def test_a_link_works_once_even_when_it_is_sent_twice_together(world, http, person, address):
    replies = await asyncio.gather(*(http.post(address, data=typed(person)) for _ in range(2)))
    assert sorted(reply.status for reply in replies) == [200, 410]
    assert (await http.get(address)).status == 410


async def test_a_wrong_pin_can_be_corrected_and_nothing_is_echoed(http, person, address):
    reply = await http.post(address, data=typed(person, pin="0000"))
    assert reply.status == 422
    assert "2 tries left" in await reply.text()
    assert person.card.card not in await reply.text()
    assert (await http.post(address, data={})).status == 422
    assert (
        await http.post(
            address, data=b"card=\xff\xfe", headers={"Content-Type": "application/x-www-form-urlencoded"}
        )
    ).status == 422
    assert (await http.post(address, data=typed(person))).status == 200


async def test_an_old_link_says_how_to_get_a_new_one_in_the_browsers_language(world, http, person, address):
    world.clock.advance(minutes=10)
    reply = await http.post(address, data=typed(person), headers={"Accept-Language": "da,en;q=0.8"})
    assert reply.status == 410
    assert "Skriv /library link" in await reply.text()
    assert not world.borchk.calls


async def test_from_home_the_link_comes_in_a_modal_and_the_confirmation_as_a_dm(world, http, person):
    modal = await person.clicks("Link my library card", await person.opens_home())
    await http.post(modal.url("Open the link page"), data=typed(person))
    await world.idle()
    assert "is linked" in person.dms[0]
    assert person.card.support_id in person.home


async def test_a_dm_that_led_to_the_page_is_left_standing(world, http, person, address):
    await http.post(address, data=typed(person))
    other = world.person()
    await http.post((await other.says("/library link")).url("Open the link page"), data=typed(person))
    await world.idle()
    again = (await person.clicks("Link my library card", person.dms[0])).url("Open the link page")
    await http.post(again, data=typed(person))
    await world.idle()
    assert "another Slack account" in person.dms[0]


async def test_the_page_follows_the_browser_until_a_language_is_chosen(http, person, address):
    browser = {"Accept-Language": "de, en;q=0.5, da-DK;q=0.9"}
    assert "Pinkode" in await (await http.get(address, headers=browser)).text()
    await person.sets(language="en")
    assert "Pinkode" not in await (await http.get(address, headers=browser)).text()


async def test_a_card_check_that_takes_seven_seconds_still_links(world, http, person, address):
    world.borchk.latency = 7
    assert (await http.post(address, data=typed(person))).status == 200
    assert world.borchk.calls.total() == 1
