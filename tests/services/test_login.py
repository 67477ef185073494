import json
import re
from datetime import timedelta

import aiohttp
import pytest
from hypothesis import given
from hypothesis import strategies as st
from yarl import URL

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import Refusal
from bot.sandbox.samples import BLOCKED_CARD, CARD, NEW_CARD, PIN
from services.login import Identity, Login, LoginRefusal, replies
from services.upstream import Limits, MalformedReply, Unavailable, UpstreamError


@pytest.fixture
def connect(sandbox, http, clock):
    callback = f"{sandbox.url}/open/callback"
    sandbox.login.redirect_uris.add(callback)
    settings = sandbox.login_settings()
    usual = {
        "client_id": settings["LOGIN_CLIENT_ID"],
        "client_secret": settings["LOGIN_CLIENT_SECRET"],
        "redirect_uri": callback,
        "limits": Limits(backoff=(0, 0), failures_before_pause=3),
        "clock": clock,
    }
    return lambda **changes: Login(http, settings["LOGIN_URL"], **usual | changes)


@pytest.fixture
def login(connect):
    return connect()


@pytest.fixture
async def browser():
    async with aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True)) as session:
        yield session


async def submit(browser, login, card=CARD, pin=PIN):
    form = await browser.get(login.authorize_url("a b&c", agency="790900", force_login=True))
    assert "simulation" in await form.text()
    return await browser.post(form.url, data={"card": card, "pin": pin})


async def code_for(browser, login, card=CARD):
    return (await submit(browser, login, card)).url.query["code"]


async def test_a_patron_logs_in_and_only_what_we_need_comes_back(sandbox, login, browser, clock):
    person = sandbox.lender.borrowers[CARD]
    sandbox.login.privileges[CARD] = ["school"]
    callback = (await submit(browser, login)).url
    token = await login.redeem(callback.query["code"])
    identity = await login.identify(token.value)
    assert callback.query["state"] == "a b&c"
    assert token.expires_at == clock() + timedelta(days=1, seconds=-1)
    assert identity == Identity(person.unique_id, "909", "790900", False, ("school",))
    assert re.fullmatch(r"[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}", identity.unique_id)
    assert token.value not in repr(token)
    assert person.unique_id not in repr(identity)


async def test_a_signed_in_browser_comes_back_unasked_unless_a_login_is_forced(sandbox, login, browser):
    await submit(browser, login)
    silent = await browser.get(login.authorize_url("s", agency="710100", force_login=False))
    first = await login.redeem(silent.url.query["code"])
    second = await login.redeem(await code_for(browser, login, NEW_CARD))
    assert [sandbox.login.tokens[each.value].borrower.card for each in (first, second)] == [CARD, NEW_CARD]


async def test_what_is_not_asked_for_is_left_out_of_the_address(login):
    query = URL(login.authorize_url("s", agency=None, force_login=False)).query
    assert set(query) == {"response_type", "client_id", "redirect_uri", "state"}


async def test_a_wrong_pin_stays_on_the_form_and_the_third_is_a_dead_end(login, browser):
    pages = [await submit(browser, login, pin="0000") for _ in range(3)]
    assert [(page.status, page.url.name) for page in pages] == [(200, "login")] * 2 + [(429, "login")]


async def test_a_code_works_once_and_for_five_minutes(login, browser, clock):
    used, late = await code_for(browser, login), await code_for(browser, login)
    await login.redeem(used)
    with pytest.raises(LoginRefusal, match="invalid_grant"):
        await login.redeem(used)
    clock.advance(minutes=5)
    with pytest.raises(LoginRefusal) as refusal:
        await login.redeem(late)
    assert (refusal.value.error, refusal.value.is_about_client) == ("invalid_grant", False)


@pytest.mark.parametrize("fault", [Fault.DROP_REPLY, Fault.HTML, Fault.RATE_LIMIT, "empty", 500])
async def test_a_code_is_never_sent_twice(sandbox, login, browser, fault):
    code = await code_for(browser, login)
    sandbox.login.faults.add("token", fault, times=1)
    with pytest.raises(Unavailable):
        await login.redeem(code)
    assert sandbox.login.faults.calls["token"] == 1


async def test_wrong_settings_are_named_as_such_but_a_mistyped_secret_passes(connect, login, browser):
    await login.probe("790900")
    for wrong in (connect(client_id="nobody"), connect(redirect_uri=login.redirect_uri + "/")):
        for call in (wrong.probe(None), wrong.redeem(await code_for(browser, login))):
            with pytest.raises(LoginRefusal) as refusal:
                await call
            assert refusal.value.is_about_client
    assert await connect(client_secret="mistyped").redeem(await code_for(browser, login))


async def test_a_blocked_patron_and_one_whom_the_register_lacks_both_log_in(sandbox, login, browser):
    person = sandbox.lender.borrowers[BLOCKED_CARD]
    person.unique_id = person.municipality = None
    token = await login.redeem(await code_for(browser, login, BLOCKED_CARD))
    assert await login.identify(token.value) == Identity(None, None, None, True, ())


@pytest.mark.parametrize(("sent", "read"), [(None, None), ("", None), (" Ab-1 ", " Ab-1 ")])
def test_the_unique_id_is_untouched_or_none(sent, read):
    assert replies.identity(200, json.dumps({"attributes": {"uniqueId": sent}}).encode()).unique_id == read


@pytest.mark.parametrize("trouble", ["empty", "server_error"])
async def test_a_200_without_attributes_is_not_a_patron(sandbox, login, trouble):
    sandbox.login.faults.add("userinfo", trouble)
    with pytest.raises(MalformedReply):
        await login.identify(sandbox.login.issue(sandbox.lender.borrowers[CARD]))


async def test_dead_tokens_look_like_an_outage_but_pause_nobody(sandbox, login, clock):
    person = sandbox.lender.borrowers[CARD]
    lapsed = sandbox.login.issue(person)
    clock.advance(days=1)
    revoked, live = sandbox.login.issue(person), sandbox.login.issue(person)
    await login.revoke(revoked)
    await login.revoke(revoked)
    for token in (lapsed, revoked, "unknown"):
        with pytest.raises(Unavailable, match="503"):
            await login.identify(token)
    assert (await login.identify(live)).unique_id == person.unique_id


async def test_a_revoke_that_answers_200_with_an_error_has_failed(login):
    with pytest.raises(LoginRefusal, match="not_revoked"):
        await login.revoke("")


async def test_the_client_gets_a_token_of_its_own_only_where_that_is_granted(sandbox, login):
    token = await login.client_token()
    assert sandbox.login.tokens[token.value].borrower is None
    sandbox.login.grants_client_credentials = False
    with pytest.raises(LoginRefusal, match="unauthorized_client"):
        await login.client_token()


async def test_an_error_never_quotes_the_reply(sandbox, login):
    sandbox.login.faults.add("token", f"no such user {CARD}")
    with pytest.raises(LoginRefusal, match=r"^Login: unknown$"):
        await login.redeem("code")


async def test_at_pubhub_a_unique_id_is_another_account_unless_they_are_merged(sandbox):
    lender = sandbox.lender
    person = lender.borrowers[CARD]
    lender.lend(lender.borrower(person.unique_id), samples.find(lender, "Tine"))
    account = lender.borrower(person.unique_id)
    assert (len(account.loans), person.loans) == (1, [])
    assert account.support_id != person.support_id
    lender.merges_logins = True
    assert lender.borrower(person.unique_id) is lender.borrower(CARD) is person
    with pytest.raises(Refusal):
        lender.borrower("nobody")


def test_every_recorded_reply_is_read(contracts, clock):
    readers = {
        "/oauth/token": lambda *reply: replies.token(*reply, clock()),
        "/userinfo": replies.identity,
        "/oauth/revoke": replies.revocation,
        "/oauth/authorize": replies.redirection,
    }
    recorded = (contracts / "login/exchanges.txt").read_text("utf-8")
    exchange = r"^> [A-Z]+ ([/a-z]+).*\n(?:> .*\n)*< (\d+)\n< (?:.* \| ?)?(.*)"
    outcomes = set()
    for path, status, body in re.findall(exchange, recorded, re.MULTILINE):
        if path not in readers:
            continue
        try:
            result = readers[path](int(status), body.encode())
        except UpstreamError as error:
            outcomes.add(error.reason)
        else:
            assert status in ("200", "302")
            outcomes.add(getattr(result, "unique_id", None))
    assert outcomes == {
        *(None, "guid-0102031111", "guid-87654321", "HTTP 503, server_error", "not_revoked"),
        *("invalid_grant", "invalid_token", "invalid_client", "invalid_request", "unauthorized_client"),
    }


values = st.none() | st.integers() | st.text(max_size=3) | st.lists(st.none() | st.text(max_size=3))
names = st.sampled_from(["uniqueId", "municipality", "municipalityAgencyId", "blocked", "userPrivilege"])


@given(st.dictionaries(names, values))
def test_odd_attributes_give_a_typed_error_or_clean_values(attributes):
    try:
        identity = replies.identity(200, json.dumps({"attributes": attributes}).encode())
    except MalformedReply:
        return
    assert identity.unique_id == (attributes.get("uniqueId") or None)
    assert identity.municipality is None or identity.municipality.isdigit()
    assert all(isinstance(each, str) for each in identity.privileges)
