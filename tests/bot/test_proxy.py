import os

import pytest

from benchmarks.processes import Process, until
from bot import proxy as proxies
from bot.env_file import SettingsError
from bot.sandbox.slack import APP_TOKEN
from bot.settings import Settings
from services.courier import NotDelivered
from services.upstream import NotSent
from tests.bot.test_settings import GOOD, written
from tests.proxy import HANG_UP, HOSTS, SLACK_HOOKS, STALL


async def test_every_call_and_the_socket_go_through_the_proxy(proxy, world):
    await world.start(**proxy.settings(), SLACK_APP_TOKEN=APP_TOKEN, SLACK_SIGNING_SECRET=None)
    await until(lambda: world.people.sockets)
    patron = await world.patron()
    assert "Lykke-Per" in await patron.says("/borrow lykke-per")
    assert "You have borrowed" in await patron.borrows(world.isbn("Lykke-Per"))
    assert set(proxy.tunnels) == {*HOSTS.values(), SLACK_HOOKS}
    assert proxy.bypassed == []

    opened = len(proxy.tunnels)
    await world.bot.clients.pubhub.library_profile()
    assert len(proxy.tunnels) == opened

    old = world.people.sockets[0]
    await proxy.cut()
    await until(lambda: world.people.sockets and old not in world.people.sockets)
    assert "Lykke-Per" in await patron.says("/library loans")


async def test_loopback_is_not_proxied_whatever_slacks_sdk_finds_in_the_environment(
    proxy, world, free, monkeypatch
):
    monkeypatch.setenv("HTTPS_PROXY", proxy.url)
    await world.start(HTTPS_PROXY=proxy.url)
    assert "You have borrowed" in await (await world.patron()).borrows(free)
    assert proxy.tunnels == []


async def test_no_proxy_holds_for_slack_too(proxy, world, monkeypatch):
    monkeypatch.setenv("HTTPS_PROXY", proxy.url)
    await world.start(**proxy.settings(), NO_PROXY="slack.test")
    await world.bot.clients.pubhub.library_profile()
    assert (proxy.tunnels, proxy.bypassed) == (["pubhub.test"], ["slack.test"])


async def test_http_proxy_alone_carries_the_web_api_and_nothing_else(proxy, world):
    await world.start(**proxy.settings() | {"HTTPS_PROXY": None, "http_proxy": proxy.url})
    assert (await world.bot.courier.slack.identity())["ok"]
    with pytest.raises(NotSent):
        await world.bot.clients.pubhub.library_profile()
    assert (proxy.tunnels, set(proxy.bypassed)) == (["slack.test"], {"pubhub.test"})


@pytest.mark.parametrize("refusal", [403, 502, HANG_UP, STALL])
async def test_without_a_tunnel_nothing_was_sent(proxy, world, patron, free, refusal, monkeypatch):
    monkeypatch.setattr(proxies, "CONNECT_SECONDS", 0.05 if refusal == STALL else 5)
    proxy.refusals = dict.fromkeys(HOSTS.values(), refusal)
    await world.start(**proxy.settings())
    with pytest.raises(NotSent, match="proxy"):
        await world.bot.clients.pubhub.create_loan(free, patron.card.card)
    with pytest.raises(NotDelivered, match="proxy"):
        await world.bot.courier.slack.write("chat.postMessage", {"channel": patron.id, "blocks": []})


async def test_the_remedy_for_an_untrusted_certificate_works(proxy, world, tmp_path):
    more = {"SLACK_APP_TOKEN": APP_TOKEN, "SSL_CERT_FILE": proxy.ca_file}
    doctor = Process(world.settings | proxy.settings() | more, tmp_path / "doctor.log", "doctor")
    await doctor.launch()
    assert await doctor.child.wait() == 0, doctor.output()
    assert set(proxy.tunnels) == {*HOSTS.values(), SLACK_HOOKS}


@pytest.mark.parametrize(
    ("no_proxy", "host", "is_proxied"),
    [
        ("", "slack.com", True),
        ("", "localhost", False),
        ("", "127.8.0.1", False),
        ("", "::1", False),
        ("*", "slack.com", False),
        ("dbc.dk, SLACK.com", "hooks.slack.com", False),
        ("dbc.dk .slack.com", "slack.com", False),
        ("*.slack.com,", "hooks.slack.com.", False),
        ("slack.com,,.", "notslack.com", True),
        ("slack.com:443", "slack.com", False),
        ("slack.com:8443", "slack.com", True),
        ("10.0.0.0/8", "10.1.2.3", False),
        ("10.0.0.0/8,2.3", "11.1.2.3", True),
        ("[fd00::1]:443", "fd00::1", False),
    ],
)
def test_no_proxy_is_read_as_people_write_it(no_proxy, host, is_proxied):
    settings = Settings.of(GOOD | {"HTTPS_PROXY": "proxy.test:3128", "NO_PROXY": no_proxy})
    assert proxies.is_proxied(settings, host, 443) is is_proxied


@pytest.mark.parametrize("url", ["socks5://p.test:1080", "http://u:hid/den@p.test", "http://", "p.test:port"])
def test_a_proxy_address_that_cannot_work_is_named_without_its_value(url):
    with pytest.raises(SettingsError, match="HTTPS_PROXY must look like") as raised:
        proxies.connector(Settings.of(GOOD | {"HTTPS_PROXY": url}))
    assert "hid" not in str(raised.value)


async def test_a_proxy_address_needs_no_scheme(proxy, world):
    await world.start(**proxy.settings() | {"HTTPS_PROXY": proxy.url.removeprefix("http://")})
    assert proxy.tunnels == ["slack.test"]


def test_the_proxy_comes_from_dotenv_unless_the_environment_has_one(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {})
    (tmp_path / ".env").write_text(written() + "https_proxy=file.test\nNO_PROXY=dbc.dk", "utf-8")
    assert (Settings.load().https_proxy, Settings.load().no_proxy) == ("file.test", "dbc.dk")
    for name in ("HTTPS_PROXY", "https_proxy"):
        monkeypatch.setattr(os, "environ", {name: "environment.test"})
        assert Settings.load().https_proxy == "environment.test"
