import asyncio

import pytest

from services.fbi import FbiRefusal


def grants_used(sandbox):
    return [grant for grant, _ in sandbox.fbi.tokens.values()]


@pytest.mark.parametrize(("grant", "logins"), [("password", 1), ("client_credentials", 2)])
async def test_either_grant_is_enough_and_is_remembered(sandbox, fbi, clock, calls, grant, logins):
    sandbox.fbi.grants = {grant}
    assert (await fbi.search("tine")).works
    assert calls["token"] == logins
    clock.advance(hours=1)
    assert (await fbi.search("tine")).works
    assert calls["token"] == logins + 1


@pytest.mark.parametrize(
    ("useless", "good"), [("client_credentials", "password"), ("password", "client_credentials")]
)
async def test_a_grant_whose_tokens_have_no_agency_gives_way(sandbox, fbi, clock, useless, good):
    sandbox.fbi.grants_without_agency = {useless}
    assert all(hits.works for hits in await asyncio.gather(*(fbi.search("tine") for _ in range(5))))
    clock.advance(hours=1)
    sandbox.fbi.tokens.clear()
    await fbi.search("tine")
    assert grants_used(sandbox) == [good]


async def test_the_client_follows_when_dbc_changes_its_grant(sandbox, fbi, clock):
    for grant in ("password", "client_credentials", "password"):
        sandbox.fbi.grants = {grant}
        clock.advance(hours=1)
        await fbi.search("tine")
    assert grants_used(sandbox) == ["password", "client_credentials", "password"]


async def test_a_revoked_token_is_replaced_once_by_the_same_grant(sandbox, fbi):
    await fbi.search("tine")
    sandbox.fbi.tokens.clear()
    await asyncio.gather(*(fbi.search("tine") for _ in range(5)))
    assert grants_used(sandbox) == ["password"]


async def test_fbis_reason_is_kept_beside_the_error_and_a_later_fix_is_noticed(sandbox, fbi):
    sandbox.fbi.grants = sandbox.fbi.grants_without_agency = {"client_credentials"}
    with pytest.raises(FbiRefusal, match=r"^FBI: HTTP 403$") as refusal:
        await fbi.search("tine")
    assert "Missing agency" in refusal.value.detail
    sandbox.fbi.grants = {"password", "client_credentials"}
    assert (await fbi.search("tine")).works


async def test_when_the_login_refuses_both_grants_both_reasons_are_kept(sandbox, fbi):
    sandbox.fbi.grants = set()
    with pytest.raises(FbiRefusal, match=r"^FBI: HTTP 400$") as refusal:
        await fbi.search("tine")
    assert "password: unauthorized_client" in refusal.value.detail
    assert "client_credentials: unauthorized_client" in refusal.value.detail
