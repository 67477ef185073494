import os

import pytest
from typer.testing import CliRunner

from bot import doctor
from bot.cli import cli
from bot.sandbox import samples
from bot.sandbox.slack import APP_TOKEN, SUPPORT
from services.upstream import UpstreamError
from tests.proxy import HOSTS, SLACK_HOOKS


async def findings(world, **changes):
    world.settings |= changes
    async with world.another_bot() as bot:
        return {each.subject: each async for each in doctor.examine(bot, None)}


async def failures(world, card=samples.CARD, **changes):
    world.settings |= changes
    async with world.another_bot() as bot:
        return {each.subject: each.remedy async for each in doctor.examine(bot, card) if each.remedy}


async def test_a_sound_set_up_passes_and_nothing_is_written(world):
    assert await failures(world, SLACK_APP_TOKEN=APP_TOKEN) == {}
    assert all(operation.startswith(("Get", "List")) for operation in world.pubhub.calls)
    assert not world.seen


@pytest.mark.parametrize(
    ("setting", "value", "subject"),
    [
        ("SECRET_KEY", "x" * 32, "Database and key"),
        ("SLACK_BOT_TOKEN", "xoxb-wrong", "Slack token and scopes"),
        ("SLACK_APP_TOKEN", "xapp-wrong", "Socket Mode"),
        ("SUPPORT_CHANNEL", "C0ELSEWHERE", "Support channel"),
        ("PUBHUB_RETAILER_KEY", "wrong", "Pubhub credentials"),
        ("PUBHUB_CLIENT_ID", "wrong", "Pubhub credentials"),
        ("BORCHK_REQUESTER", "wrong", "BorChk licence"),
        ("BORCHK_LIBRARY_CODE", "700000", "BorChk licence"),
        ("FBI_CLIENT_SECRET", "wrong", "FBI search"),
        ("HOST", "192.0.2.1", "Web server"),
        ("HOST", "a..b", "Web server"),
    ],
)
async def test_a_wrong_setting_is_named_in_the_remedy(world, setting, value, subject):
    assert setting in (await failures(world, **{setting: value}))[subject]


async def test_what_is_wrong_at_the_services_is_found(world):
    world.slack.app.scopes.remove("im:history")
    world.slack.members[SUPPORT].clear()
    world.sandbox.pubhub.namespaces["createloan"] = "urn:changed"
    found = await failures(world, "9999999999")
    assert found.keys() == {"Slack token and scopes", "Support channel", "Pubhub WSDLs", "Test card"}
    assert "takes card numbers" in found["Test card"]


async def test_a_taken_port_fails_unless_the_bot_itself_has_it(world):
    assert await failures(world, PORT=str(world.running.port)) == {}
    assert (await failures(world, PORT=world.sandbox.url.rpartition(":")[2])).keys() == {"Web server"}


async def test_a_token_for_a_whole_organisation_fails(world):
    world.slack.is_org_wide = True
    assert "one workspace" in (await failures(world))["Slack token and scopes"]


async def test_a_socket_that_cannot_open_fails(world):
    world.slack.faults.add("handshake", 403)
    found = (await findings(world, SLACK_APP_TOKEN=APP_TOKEN))["Socket Mode"]
    assert found.text == "no socket opens to 127.0.0.1: handshake refused (HTTP 403)"
    assert "WebSockets" in found.remedy


async def test_the_socket_is_closed_again_with_nothing_acknowledged(world):
    stand_in = world.slack.socket_mode
    stand_in.greeting.append({"type": "events_api", "envelope_id": "1", "payload": {}})
    assert await failures(world, SLACK_APP_TOKEN=APP_TOKEN) == {}
    assert (world.slack.faults.calls["handshake"], stand_in.sockets, stand_in.stray_acks) == (1, [], [])


@pytest.mark.parametrize(
    ("refusal", "said", "remedy"),
    [
        (None, "untrusted certificate", "SSL_CERT_FILE"),
        (403, "refused by the proxy (HTTP 403)", "NO_PROXY"),
        (407, "refused by the proxy (HTTP 407)", "USER:PASSWORD"),
        ("hang up", "no connection through the proxy", "HTTPS_PROXY"),
    ],
)
async def test_trouble_on_the_way_is_named(proxy, world, refusal, said, remedy):
    async def check(hosts, subjects):
        proxy.untrusted, proxy.refusals = hosts, dict.fromkeys(hosts, refusal)
        found = await findings(world, **proxy.settings(), SLACK_APP_TOKEN=APP_TOKEN)
        for subject in subjects:
            assert said in found[subject].text
            assert remedy in found[subject].remedy

    await check({SLACK_HOOKS}, ["Socket Mode"])
    everything = ["Slack token and scopes", "Pubhub credentials", "BorChk licence", "FBI search"]
    await check(set(HOSTS.values()), everything)


async def test_fbis_own_words_reach_the_terminal_and_nothing_else(world, caplog):
    world.fbi.add("search", "broken")
    assert "Internal server error" in (await findings(world))["FBI search"].text
    with pytest.raises(UpstreamError) as raised:
        await world.bot.clients.fbi.search("andersen")
    assert "Internal" not in f"{raised.value} {raised.value!r} {raised.value.reason} {caplog.text}"
    assert "invalid_client" in (await findings(world, FBI_CLIENT_SECRET="wrong"))["FBI search"].text


@pytest.mark.parametrize(
    ("settings", "verdict", "text"),
    [
        ({"BORCHK_LIBRARY_CODE": "DK-756100"}, "ok", "residents of municipality 561, 563"),
        ({"MUNICIPALITIES": "751, 741"}, "ok", "residents of municipality 741, 751"),
        ({"MUNICIPALITIES": "all"}, "ok", "every municipality"),
        ({"BORCHK_LIBRARY_CODE": "DK-790900"}, "note", "every municipality, since LIBRARY_CODE names none"),
    ],
)
async def test_it_says_who_may_link(world, settings, verdict, text):
    found = (await findings(world, **settings))["Who may link"]
    assert found.verdict == verdict
    assert text in found.text


async def test_paused_reservations_are_noted(world):
    assert "Reservations" not in await findings(world)
    assert (await findings(world, RESERVATIONS_PAUSED="true"))["Reservations"].verdict == "note"


async def test_in_http_mode_it_gives_the_address_that_slack_must_reach(world):
    found = await findings(world, PUBLIC_URL="https://bot.example")
    assert "https://bot.example/slack/events" in found["Socket Mode"].text


async def test_a_library_with_biblio_alone_is_not_told_to_remove_pubhub(world):
    await world.switch_to_biblio(with_pubhub=False)
    assert (await findings(world))["Changeover"].text == "no account needs Pubhub"


async def test_removing_pubhub_too_early_is_noted(world, patron):
    await world.switch_to_biblio(with_pubhub=False)
    found = (await findings(world))["Changeover"]
    assert found.verdict == "note"
    assert found.text.endswith("cannot be shown: 1")


def test_missing_settings_come_with_where_to_set_them(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {})
    result = CliRunner().invoke(cli, ["doctor"])
    assert result.exit_code == 1
    assert "FAIL  Settings: SECRET_KEY is missing." in result.output
    assert ".env.example" in result.output.splitlines()[-1]
