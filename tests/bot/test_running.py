import asyncio
from datetime import timedelta

import pytest

from benchmarks.processes import until
from bot import running
from bot.sandbox.faults import Fault


@pytest.fixture(autouse=True)
def loan_that_ends_soon(world, patron, free):
    world.lender.lend(patron.card, free).age(world.clock() + timedelta(2))
    world.pubhub.calls.clear()


async def test_stopping_lets_the_schedulers_visit_finish(world, patron):
    world.pubhub.latency = 0.2
    async with world.another_bot() as bot, running.started(bot, answers=False):
        await until(world.pubhub.calls.total)
    assert len(patron.dms) == 1


async def test_work_that_outlasts_the_allowance_is_cut_short_and_done_later(
    world, patron, monkeypatch, caplog
):
    monkeypatch.setattr(running, "STOP_SECONDS", 0.05)
    world.slack.faults.add("chat.postMessage", Fault.STALL, times=1)
    async with world.another_bot() as bot, running.started(bot, answers=False) as worker:
        await asyncio.wait_for(world.slack.faults.stalling.wait(), 30)
    assert "cut short" in caplog.text
    assert (len(worker.tasks), patron.dms) == (0, [])
    await world.passes(minutes=1)
    assert len(patron.dms) == 1
