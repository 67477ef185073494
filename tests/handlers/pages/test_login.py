import re

import pytest

from bot import doctor
from bot.sandbox.faults import Fault
from storage import retention, rotation
from storage.vault import Vault
from tests.world import Browser


@pytest.fixture
async def person(world):
    await world.start(**world.login_settings(), MUNICIPALITIES="909")
    return world.person()


@pytest.fixture
async def browser():
    async with Browser() as opened:
        yield opened


async def is_linked(world, person):
    return bool((await world.services.patrons.find(person.id)).card)


async def way_back(person, browser):
    """Log in, and stop just before the browser returns to the bot."""
    address = (await person.says("/library link")).url("Log in")
    reply = await browser.http.post(f"{address}/login")
    reply = await browser.http.post(
        reply.url, data={"card": person.card.card, "pin": person.card.pin}, allow_redirects=False
    )
    while "/login/callback?" not in reply.headers["Location"]:
        reply = await browser.http.get(
            reply.url.join(type(reply.url)(reply.headers["Location"])), allow_redirects=False
        )
    return reply.headers["Location"]


@pytest.mark.both_databases
async def test_a_newcomer_logs_in_and_borrows_on_the_logins_account(world, person, free):
    world.sandbox.login.privileges[person.card.card] = ["skole"]
    await person.says(f"/borrow {free}")
    assert "You are logged in" in await person.logs_in((await person.clicks("Log in")).url("Log in"))
    assert "You have borrowed" in await person.clicks("Borrow")
    assert (len(world.lender.borrower(person.card.unique_id).loans), person.card.loans) == (1, [])
    assert b">skole<" in world.sandbox.pubhub.last_request["CreateLoan"]
    assert world.sandbox.login.tokens == {}
    card = (await world.services.patrons.find(person.id)).card
    assert (card.number, card.municipality) == (person.card.unique_id, "909")
    assert "Municipality: 909" in await person.says("/library export")


async def test_the_page_leads_with_the_login_and_has_the_card_form_only_with_a_card_check(
    world, http, person
):
    async def page():
        return await (await http.get((await person.says("/library link")).url("Log in"))).text()

    assert re.search(r"Sample Person1.*>Log in<.*name=.pin.", await page(), re.DOTALL)
    await world.start(BORCHK_REQUESTER=None, BORCHK_URL=None)
    assert 'name="pin"' not in await page()
    address = (await person.says("/library link")).url("Log in")
    assert (await http.post(address, data={"card": person.card.card, "pin": person.card.pin})).status == 422


async def test_a_shared_computer_does_not_link_the_last_person(world, person, browser):
    await person.logs_in(browser=browser)
    second = world.person()
    await second.logs_in(browser=browser)
    assert browser.was_asked
    assert (await world.services.patrons.find(second.id)).card.number == second.card.unique_id


async def test_a_state_works_once_for_ten_minutes_in_its_own_browser(world, http, person, browser):
    callback = await way_back(person, browser)
    assert (await http.get(callback)).status == 410
    assert (await browser.http.get(re.sub("state=.", "state=!", callback))).status == 410
    assert not await is_linked(world, person)
    assert (await browser.http.get(callback)).status == 200
    assert "Type /library link" in await (await browser.http.get(callback)).text()

    late = world.person()
    callback = await way_back(late, browser)
    world.clock.advance(minutes=10)
    assert (await browser.http.get(callback)).status == 410
    assert not await is_linked(world, late)


async def test_another_site_cannot_skip_the_page_that_names_the_account(http, person):
    address = (await person.says("/library link")).url("Log in")
    reply = await http.post(f"{address}/login", headers={"Sec-Fetch-Site": "cross-site"})
    assert (str(reply.url), reply.history[0].cookies) == (address, {})


@pytest.mark.parametrize(
    ("operation", "trouble", "said"),
    [
        ("authorize", "access_denied", "was not completed"),
        ("token", "invalid_grant", "was not completed"),
        ("token", "invalid_client", "is not set up for this"),
        ("token", Fault.HTML, "does not answer just now"),
        ("userinfo", 503, "does not answer just now"),
        ("userinfo", "empty", "does not answer just now"),
    ],
)
async def test_a_login_that_fails_links_no_one_and_can_be_tried_again(
    world, person, operation, trouble, said
):
    world.login.add(operation, trouble)
    page = await person.logs_in()
    assert said in page
    assert (await is_linked(world, person), world.sandbox.login.tokens) == (False, {})
    world.login.clear()
    assert "You are logged in" in await person.logs_in(re.search(r'href="([^"]+)">Try again', page)[1])


@pytest.mark.parametrize(
    ("trait", "value", "said", "links"),
    [
        ("unique_id", None, "does not know you yet", False),
        ("municipality", "101", "who live in its municipality", False),
        ("municipality", None, "could not say where you live", False),
        ("blocked", True, "has blocked your card", True),
    ],
)
async def test_of_those_who_cannot_borrow_only_the_blocked_are_linked(
    world, person, trait, value, said, links
):
    setattr(person.card, trait, value)
    assert said in await person.logs_in()
    assert (await is_linked(world, person), world.sandbox.login.tokens) == (links, {})


async def test_a_token_that_cannot_be_revoked_stops_no_one(world, person, caplog):
    world.login.add("revoke", "no valid access_token")
    assert "You are logged in" in await person.logs_in()
    assert "without being revoked" in caplog.text


async def test_logging_in_elsewhere_moves_the_login_and_the_former_holder_is_told(world, person):
    await person.logs_in()
    await world.person().logs_in(card=person.card)
    assert ["another Slack account" in dm for dm in person.dms] == [True]
    assert not await is_linked(world, person)


@pytest.mark.both_databases
async def test_a_login_under_way_is_exported_rotated_erased_and_expired(world, person, browser):
    key = "another-key-0123456789-0123456789-0123456789"
    callback = await way_back(person, browser)
    assert "Logins that were begun" in await person.says("/library export")
    await rotation.rotate(world.db, Vault(key))
    await world.start(SECRET_KEY=key)
    assert (await browser.http.get(callback)).status == 200
    await world.idle()

    callback = await way_back(person, browser)
    await person.forges("unlink", "")
    assert (await browser.http.get(callback)).status == 410

    await way_back(person, browser)
    world.clock.advance(minutes=10)
    await retention.enforce(world.db, world.clock())
    assert "Nothing is stored" in await person.says("/library export")


async def test_the_doctor_prints_what_to_ask_for_and_finds_an_unregistered_address(world, person):
    async def findings():
        await world.stop()
        async with world.another_bot() as bot:
            return {each.subject: each async for each in doctor.examine(bot, None)}

    found = await findings()
    assert (
        f"{world.url}/login/callback and the attributes uniqueId, municipality"
        in found["To ask DBC for"].text
    )
    assert not [each for each in found.values() if each.remedy]
    world.sandbox.login.redirect_uris.clear()
    assert "redirect URI" in (await findings())["Login client"].remedy
