"""What the reminders cost: calls to Pubhub, and the time and memory of a whole pass."""

import asyncio
import itertools
import time
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import datetime, timedelta
from statistics import mean

import psutil

from benchmarks.processes import until
from benchmarks.rig import Row, rig
from bot import wiring
from bot.sandbox.lender import Borrower, Hold
from bot.settings import Settings
from services.clock import system_clock

OBVIOUS_CALLS = 144
_TICK = timedelta(seconds=10)


async def calls_per_day(scale: float) -> AsyncIterator[Row]:
    """In simulated time, and so in this process. Each card has a loan, and they end evenly over 30 days."""
    now, days = system_clock(), 2
    async with rig(max(int(30 * scale), 1) * 10, timedelta(), lambda: now) as bench:
        lender, promised = bench.sandbox.lender, {}
        for number, borrower in enumerate(bench.patrons.values()):
            lender.lend(borrower, bench.new_title().isbn).age(
                now + timedelta(30 * (number + 1) / len(bench.patrons))
            )
            if number % 5 == 0:
                title, is_near = bench.new_title(), number % 10 == 0
                title.copies = 0
                lender.reserve(borrower, title.isbn).expected = now + timedelta(2 if is_near else 20)
                promised[borrower.card] = 15 if is_near else 60
        reads, holds = defaultdict[str, list[datetime]](list), lender.holds

        def noting(borrower: Borrower) -> list[Hold]:
            reads[borrower.card].append(now)
            return holds(borrower)

        lender.holds = noting  # type: ignore[method-assign]
        async with wiring.assemble(Settings.of(bench.settings | {"POLL_RATE": "0"}), lambda: now) as bot:
            await bot.services.reminders.tick()
            bench.sandbox.pubhub.faults.calls.clear()
            for _ in range(timedelta(days) // _TICK):
                now += _TICK
                await bot.services.reminders.tick()
        calls = bench.sandbox.pubhub.faults.calls.total() / days / len(bench.patrons)
    yield Row(
        "Pubhub calls per card and day",
        f"{calls:.1f}; every 20 minutes {OBVIOUS_CALLS}",
        calls / OBVIOUS_CALLS,
        0.125,
    )
    for minutes, name in ((15, "expected within 3 days"), (60, "expected later")):
        cards = [card for card, limit in promised.items() if limit == minutes]
        gap = max(b - a for card in cards for a, b in itertools.pairwise([*reads[card], now]))
        yield Row(
            f"Longest wait for a check in minutes, {name}",
            f"{len(cards)} cards",
            gap.total_seconds() / 60,
            minutes,
        )


async def _one_pass(cards: int) -> tuple[float, float]:
    """Seconds from the first call to the exit, and the peak memory in MB. One card in 20 gets a reminder."""
    async with rig(cards) as bench:
        lender, title, peak = bench.sandbox.lender, bench.new_title(), 0
        for number, borrower in enumerate(bench.patrons.values()):
            lender.lend(borrower, title.isbn).age(lender.clock() + timedelta(20 if number % 20 else 2))
        process, calls = bench.process("remind", POLL_RATE="0"), bench.sandbox.pubhub.faults.calls
        await process.launch()
        await until(calls.total)
        began = time.perf_counter()
        while process.child.returncode is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, psutil.Process(process.child.pid).memory_info().rss)
            await asyncio.sleep(0.05)
        if calls["List"] < cards or bench.shown != cards // 20:
            raise RuntimeError(f"The pass was not whole: {process.output()}")
        return time.perf_counter() - began, peak / 1e6


async def whole_pass(scale: float) -> AsyncIterator[Row]:
    few = max(int(500 * scale), 1) * 20
    # The short pass runs before and after the long one, so that a slow spell of the machine falls on both.
    before, (long, large), after = [await _one_pass(cards) for cards in (few, 10 * few, few)]
    short, small = map(mean, zip(before, after, strict=True))
    name = f"A pass over {10 * few:,} cards"
    yield Row(f"{name}, time", f"{long:.0f} s; {few:,} cards {short:.1f} s", long / short, 11)
    yield Row(f"{name}, memory", f"{large:.0f} MB; {few:,} cards {small:.0f} MB", large / small, 1.2)
    yield Row(f"{name}, memory in MB", "peak resident", large, 200)
