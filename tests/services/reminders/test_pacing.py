from types import SimpleNamespace

from services.reminders import Pace, pacing


async def test_calls_are_spaced_and_wait_for_peoples_commands(monkeypatch):
    time, upstream = SimpleNamespace(now=0.0), SimpleNamespace(in_flight=0)

    async def sleep(seconds):
        time.now += seconds

    monkeypatch.setattr(pacing, "time", SimpleNamespace(monotonic=lambda: time.now))
    monkeypatch.setattr(pacing, "asyncio", SimpleNamespace(sleep=sleep))
    pacer, turns = pacing.Pacer(Pace(calls_per_second=4), upstream), []
    for commands in (0, 0, 0, 1):
        upstream.in_flight = commands
        async with pacer.turn():
            turns.append(round(time.now, 1))
    assert turns == [0, 0.2, 0.5, 1.5]
