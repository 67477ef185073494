"""The whole of a library's first day: in Danish, behind a proxy, over Socket Mode, on a pooled PostgreSQL."""

import pytest

from benchmarks.processes import until
from bot.sandbox.slack import APP_TOKEN


@pytest.mark.parametrize("database_url", ["pgbouncer"], indirect=True)
async def test_a_patron_borrows_reserves_and_is_reminded(proxy, world, free, out):
    socket_mode = {"SLACK_APP_TOKEN": APP_TOKEN, "SLACK_SIGNING_SECRET": None}
    await world.start(**proxy.settings(), **socket_mode, DEFAULT_LANGUAGE="da")
    await until(lambda: world.people.sockets)
    patron = await world.patron()

    await patron.says(f"/borrow {free}")
    assert "Du har lånt bogen" in await patron.clicks("Lån")
    assert "Du står i kø" in await patron.says(f"/reserve {out}")
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(minutes=1)
    world.clock.advance(days=28)
    await world.passes(minutes=1)

    assert [dm.text.splitlines()[0] for dm in patron.dms] == [
        "Din reservering er klar",
        "Dit lån udløber snart",
    ]
    assert proxy.bypassed == []
