import json
import time

import pytest
from sqlalchemy import text

from benchmarks.processes import until
from bot.sandbox.people import NotAcknowledged, signed
from bot.sandbox.slack import APP_TOKEN

CHALLENGE = json.dumps({"type": "url_verification", "challenge": "abc"})


async def test_slacks_challenge_is_answered(world, http):
    reply = await http.post(f"{world.url}/slack/events", data=CHALLENGE, headers=signed(CHALLENGE))
    assert await reply.json() == {"challenge": "abc"}


@pytest.mark.parametrize(
    ("body", "headers", "status"),
    [
        (CHALLENGE, lambda body: {}, 401),
        (CHALLENGE, lambda body: signed("something else"), 401),
        (CHALLENGE, lambda body: signed(body, time.time() - 600), 401),
        (CHALLENGE, lambda body: signed(body) | {"X-Slack-Request-Timestamp": "soon"}, 401),
        ("{not json", signed, 400),
        ("payload=[]", signed, 400),
        ("x" * 1_000_001, signed, 413),
    ],
    ids=["unsigned", "forged", "stale", "undated", "garbled", "misshapen", "oversized"],
)
async def test_bad_requests_are_refused(world, http, body, headers, status):
    assert (await http.post(f"{world.url}/slack/events", data=body, headers=headers(body))).status == status


async def test_another_workspace_is_refused(world, patron):
    world.people.team = "T0OTHER"
    for action in (patron.says("/library"), patron.forges("unlink", ""), patron.opens_home()):
        with pytest.raises(NotAcknowledged, match="403"):
            await action


async def test_metrics_need_the_token_and_name_no_one(world, http, patron, free):
    await patron.borrows(free)
    assert (await http.get(f"{world.url}/metrics", headers={"Authorization": "Bearer None"})).status == 401
    await world.start(METRICS_TOKEN="token")
    assert (await http.get(f"{world.url}/metrics")).status == 401
    metrics = await (await http.get(f"{world.url}/metrics", headers={"Authorization": "Bearer token"})).text()
    for series in ('route="/borrow"', 'operation="CreateLoan"', 'code="ok"', "reminder_lag_seconds"):
        assert series in metrics
    assert not [secret for secret in (patron.id, free) if secret in metrics]


async def test_readiness_follows_the_database_and_start_up_calls_no_library(world, http):
    async def statuses():
        return [(await http.get(f"{world.url}/{path}")).status for path in ("healthz", "readyz")]

    assert await statuses() == [200, 200]
    await world.db.change(text("DROP TABLE secret_key"))
    assert await statuses() == [200, 503]
    assert not world.pubhub.calls + world.borchk.calls


async def test_socket_mode_does_all_that_http_does_and_reconnects(world, http, free):
    await world.start(SLACK_APP_TOKEN=APP_TOKEN, SLACK_SIGNING_SECRET=None)
    sockets, person = world.people.sockets, world.person()
    await until(lambda: sockets)
    assert (await http.post(f"{world.url}/slack/events", data=CHALLENGE)).status == 404
    assert "2 tries left" in (await person.links(pin="0000"))["pin"]
    assert "is linked" in await person.links()

    for end in (lambda old: old.send_json({"type": "disconnect"}), lambda old: old.close()):
        old = sockets[-1]
        await end(old)
        await until(lambda old=old: sockets and old not in sockets)
        assert "Lykke-Per" in await person.says(f"/borrow {free}")
    assert "You have borrowed" in await person.clicks("Borrow")
    assert "Loans (1)" in await person.opens_home()
