import asyncio
from types import SimpleNamespace

import pytest

from benchmarks.processes import until
from bot import socket_mode
from bot.sandbox.faults import Fault
from bot.sandbox.slack import APP_TOKEN

OVER_A_SOCKET = {"SLACK_APP_TOKEN": APP_TOKEN, "SLACK_SIGNING_SECRET": None, "METRICS_TOKEN": "token"}


@pytest.fixture
def stand_in(world, monkeypatch):
    monkeypatch.setattr(socket_mode, "BACK_OFF_SECONDS", (0, 0.01))
    return world.slack.socket_mode


async def connect(world):
    await world.start(**OVER_A_SOCKET)
    await until(lambda: world.people.sockets)
    await answers(world)
    return world.people.sockets[0]


async def answers(world):
    assert "what I can do" in await world.person().says("/library help")


async def more_attempts(world):
    calls = world.slack.faults.calls
    before = calls["handshake"]
    await until(lambda: calls["handshake"] > before + 1)


async def health(world, http):
    ready = await http.get(f"{world.url}/readyz")
    metrics = await http.get(f"{world.url}/metrics", headers={"Authorization": "Bearer token"})
    gap = (await metrics.text()).partition("\npubhub_bot_socket_gap_seconds ")[2].split()[0]
    return ready.status, await ready.text(), float(gap)


async def test_the_stand_ins_address_works_once(world, stand_in, http):
    address = stand_in.address(world.slack.url)
    await (await socket_mode.open_socket(http, address)).close()
    with pytest.raises(socket_mode.NotDelivered, match="401"):
        await socket_mode.open_socket(http, address)


@pytest.mark.parametrize("trouble", [408, Fault.HTML, Fault.DROP_REQUEST])
async def test_each_attempt_takes_a_new_address(world, stand_in, trouble):
    world.slack.faults.add("apps.connections.open", Fault.HTML, times=2)
    world.slack.faults.add("handshake", trouble, times=3)
    await connect(world)
    assert world.slack.faults.calls["handshake"] == 4
    if trouble is not Fault.DROP_REQUEST:  # aiohttp itself repeats a GET once when the connection drops.
        assert stand_in.reused_addresses == 0


async def test_the_waits_grow_and_heed_slacks_rate_limit(world, monkeypatch):
    waits = []

    async def sleep(seconds):
        waits.append(seconds)

    monkeypatch.setattr(socket_mode, "asyncio", SimpleNamespace(**vars(asyncio) | {"sleep": sleep}))
    world.slack.faults.add("handshake", 503, times=9)
    socket = await connect(world)
    assert waits == [0, 0.5, 1, 2, 4, 8, 15, 30, 30]

    world.clock.advance(hours=1)
    world.slack.faults.add("apps.connections.open", Fault.RATE_LIMIT, times=1)
    await socket.close()
    await until(lambda: len(waits) == 11)
    assert waits[9:] == [0, world.slack.faults.retry_after]


async def test_a_minute_without_a_socket_shows(world, stand_in, http):
    socket = await connect(world)
    world.clock.advance(hours=1)
    assert await health(world, http) == (200, "ready", 0)

    world.slack.faults.add("handshake", 503)
    await socket.close()
    await more_attempts(world)
    world.clock.advance(seconds=59)
    assert await health(world, http) == (200, "ready", 59)
    world.clock.advance(seconds=1)
    assert await health(world, http) == (503, "no socket to Slack for 60 seconds", 60)

    world.slack.faults.clear()
    await until(lambda: stand_in.sockets)
    await answers(world)
    assert await health(world, http) == (200, "ready", 0)


async def test_a_socket_that_slack_never_greets_on_does_not_count(world, stand_in, http):
    stand_in.greeting = [{"type": "disconnect", "reason": "link_disabled"}]
    await world.start(**OVER_A_SOCKET)
    world.clock.advance(minutes=1)
    await more_attempts(world)
    assert (await health(world, http))[0] == 503


async def test_a_socket_that_closes_at_once_does_not_end_the_gap(world, stand_in, http):
    world.slack.faults.add("handshake", 503)
    await world.start(**OVER_A_SOCKET)
    world.clock.advance(minutes=1)
    world.slack.faults.clear()
    await until(lambda: stand_in.sockets)
    world.slack.faults.add("handshake", 503)
    await stand_in.sockets[0].close()
    await more_attempts(world)
    assert (await health(world, http))[0] == 503


async def test_after_a_warning_the_old_socket_serves_until_slack_gives_it_up(world, stand_in):
    old = await connect(world)
    stand_in.sends_on_oldest = True
    world.slack.faults.add("handshake", 503)
    await old.send_json({"type": "disconnect", "reason": "warning"})
    await more_attempts(world)
    await answers(world)

    world.slack.faults.clear()
    await until(lambda: len(stand_in.sockets) == 2)
    await answers(world)
    new = stand_in.sockets[1]
    await old.send_json({"type": "disconnect", "reason": "refresh_requested"})
    await until(lambda: old not in stand_in.sockets)
    await answers(world)
    assert stand_in.sockets == [new]


async def test_with_too_many_sockets_the_old_one_goes_first(world, stand_in):
    old = await connect(world)
    world.slack.faults.add("handshake", 503)
    await old.send_json({"type": "disconnect", "reason": "too_many_websockets"})
    await more_attempts(world)
    assert stand_in.sockets == []


async def test_a_silent_socket_is_replaced(world, stand_in, monkeypatch):
    monkeypatch.setattr(socket_mode, "PING_SECONDS", 0.1)
    await world.start(**OVER_A_SOCKET)
    await until(lambda: stand_in.sockets)
    monkeypatch.setattr(socket_mode, "PING_SECONDS", 10)
    stand_in.silent += stand_in.sockets
    await until(lambda: stand_in.sockets and stand_in.sockets[-1] not in stand_in.silent)
    await answers(world)


async def test_frames_that_mean_nothing_are_passed_over(world, stand_in):
    socket = await connect(world)
    for frame in ("", "{", "[]", '{"type": "new"}', '{"envelope_id": "1"}'):
        await socket.send_str(frame)
    await answers(world)
    assert stand_in.sockets == [socket]


async def test_stopping_acknowledges_the_form_in_hand(world, stand_in):
    await connect(world)
    person = world.person()
    await person.says("/library link")
    world.borchk.latency = 0.1
    form = asyncio.create_task(world.people.submit(person.id, {"card": person.card.card, "pin": "0000"}))
    await until(world.borchk.calls.total)
    await world.stop()
    assert "2 tries left" in (await form)["pin"]
