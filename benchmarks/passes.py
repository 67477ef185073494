"""The time and memory of a whole reminder pass."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from statistics import mean

import psutil

from benchmarks.processes import Process, until
from benchmarks.rig import Rig, Row, rig

_ONE_IN = 20  # So many cards for each that gets a reminder.


@dataclass(frozen=True)
class Pass:
    seconds: float  # From the first call to the lender until the last.
    megabytes: float


def _lend_to_all(bench: Rig) -> None:
    isbn, now = bench.new_title().isbn, bench.lender.clock()
    for number, borrower in enumerate(bench.patrons.values()):
        bench.lender.lend(borrower, isbn).age(now + timedelta(20 if number % _ONE_IN else 2))


async def _watched(bench: Rig, process: Process) -> Pass:
    calls, cards = bench.sandbox.pubhub.faults.calls, len(bench.patrons)
    calls.clear()
    shown, peak, seen = bench.shown, 0, 0
    await process.launch()
    await until(calls.total)
    began = ended = time.perf_counter()
    while process.child.returncode is None:
        with suppress(psutil.NoSuchProcess):
            peak = max(peak, psutil.Process(process.child.pid).memory_info().rss)
        await asyncio.sleep(0.02)
        if calls.total() > seen:
            seen, ended = calls.total(), time.perf_counter()
    if calls["List"] < cards or bench.shown - shown != cards // _ONE_IN:
        raise RuntimeError(f"The pass was not whole: {process.output()}")
    return Pass(ended - began, peak / 1e6)


async def _ours(bench: Rig) -> Pass:
    return await _watched(bench, bench.process("remind", POLL_RATE="0"))


async def _bare(bench: Rig) -> Pass:
    cards = bench.folder / "cards"
    cards.write_text("\n".join(f"{user_id} {each.card}" for user_id, each in bench.patrons.items()))
    return await _watched(bench, bench.process(str(cards), module="benchmarks.bare_loop"))


def _scaled(cards: int, scale: float) -> int:
    return max(int(cards * scale) // _ONE_IN, 1) * _ONE_IN


async def against_bare_loop(scale: float) -> AsyncIterator[Row]:
    for name, cards, is_slow in (("", 400, True), (", with no latency", 2_000, False)):
        async with rig(_scaled(cards, scale)) as bench:
            _lend_to_all(bench)
            if is_slow:
                bench.slow_down()
            # The bare loop runs before and after, so that a slow spell of the machine falls on both.
            before, ours, after = await _bare(bench), await _ours(bench), await _bare(bench)
        each = ours.seconds / len(bench.patrons)
        floor = mean((before.seconds, after.seconds)) / len(bench.patrons)
        figures = f"{each * 1000:.2f} ms; a bare loop {floor * 1000:.2f} ms"
        yield Row(f"A pass, time for each card{name}", figures, each / floor, 1.5)


async def _one_pass(cards: int) -> Pass:
    async with rig(cards) as bench:
        _lend_to_all(bench)
        return await _ours(bench)


async def growth(scale: float) -> AsyncIterator[Row]:
    few = _scaled(10_000, scale)
    # The short pass runs before and after the long one, for the same reason.
    before, long, after = [await _one_pass(cards) for cards in (few, 10 * few, few)]
    short = Pass(mean((before.seconds, after.seconds)), mean((before.megabytes, after.megabytes)))
    name = f"A pass over {10 * few:,} cards"
    figures = f"{long.seconds:.0f} s; {few:,} cards {short.seconds:.1f} s"
    yield Row(f"{name}, time", figures, long.seconds / short.seconds, 11)
    figures = f"{long.megabytes:.0f} MB; {few:,} cards {short.megabytes:.0f} MB"
    yield Row(f"{name}, memory", figures, long.megabytes / short.megabytes, 1.2)
    yield Row(f"{name}, memory in MB", "peak resident", long.megabytes, 200)
