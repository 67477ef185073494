"""What the reminders cost: calls to the lender and to Slack."""

import itertools
from collections import defaultdict
from collections.abc import AsyncIterator
from datetime import datetime, timedelta

from benchmarks.rig import Rig, Row, rig
from bot import wiring
from bot.sandbox.lender import Borrower, Hold
from bot.settings import Settings
from services.clock import system_clock
from services.container import Services
from services.discovery.book_names import Isbn

OBVIOUS_CALLS = 144
_TICK = timedelta(seconds=10)


async def _begin_watches(bench: Rig, services: Services) -> None:
    """Every patron waits for three books that the library does not lend, and no one else waits for those."""
    for user_id in bench.patrons:
        patron = await services.patrons.find(user_id)
        for _ in range(3):
            title = bench.new_title()
            title.is_offered = False
            if not await services.watches.begin(patron, Isbn(title.isbn)):
                raise RuntimeError("The watch did not begin")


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
        slack_calls = bench.sandbox.slack.faults.calls
        async with wiring.assemble(Settings.of(bench.settings | {"POLL_RATE": "0"}), lambda: now) as bot:
            await _begin_watches(bench, bot.services)
            await bot.services.reminders.tick()
            bench.sandbox.pubhub.faults.calls.clear()
            slack_calls.clear()
            for _ in range(timedelta(days) // _TICK):
                now += _TICK
                await bot.services.reminders.tick()
        calls = bench.sandbox.pubhub.faults.calls.total() / days / len(bench.patrons)
    yield Row(
        "Lender calls for each card and day, with watches",
        f"{calls:.1f}; every 20 minutes {OBVIOUS_CALLS}",
        calls / OBVIOUS_CALLS,
        0.125,
    )
    posts = slack_calls["chat.postMessage"]
    figures = f"{slack_calls.total()} calls; {posts} reminders"
    yield Row("Slack calls for each reminder", figures, slack_calls.total() / posts, 1.1)
    for minutes, name in ((15, "expected within 3 days"), (60, "expected later")):
        cards = [card for card, limit in promised.items() if limit == minutes]
        gap = max(b - a for card in cards for a, b in itertools.pairwise([*reads[card], now]))
        yield Row(
            f"Longest wait for a check in minutes, {name}",
            f"{len(cards)} cards",
            gap.total_seconds() / 60,
            minutes,
        )
