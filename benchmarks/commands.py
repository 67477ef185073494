"""How fast commands are answered and acknowledged, and what they cost."""

import asyncio
import gc
import itertools
import time
from collections.abc import AsyncIterator, Callable
from dataclasses import dataclass
from datetime import timedelta
from statistics import mean, median

import aiohttp

from benchmarks.processes import Process, until
from benchmarks.rig import Rig, Row, percentile, rig, running
from bot.sandbox import pubhub
from bot.sandbox.faults import Fault
from services.pubhub import Pubhub

PUBHUB_SECONDS = 0.1
RATE = 100
PEOPLE = 200
ROUNDS = 3
FEWEST_CARDS = 2_000  # At any scale, the reminder pass must outlast the warm-up and the commands.


async def answers(scale: float) -> AsyncIterator[Row]:
    pages, loans, trips = [], [], []
    async with rig(PEOPLE) as bench, running(bench.process("serve")), aiohttp.ClientSession() as session:
        people = bench.sandbox.people
        bench.sandbox.pubhub.faults.latency = PUBHUB_SECONDS
        direct = Pubhub(
            session,
            bench.settings["PUBHUB_URL"],
            retailer_id=pubhub.RETAILER_ID,
            retailer_key=pubhub.RETAILER_KEY,
            client_id=pubhub.CLIENT_ID,
        )
        for user_id in list(bench.patrons)[: max(int(PEOPLE * scale), 2)]:
            isbn = bench.new_title().isbn
            seconds, page = await bench.timed(user_id, people.command(user_id, f"/borrow {isbn}"))
            pages.append(seconds)
            block = next(block for block in page["blocks"] if block["type"] == "actions")
            seconds, _ = await bench.timed(user_id, people.click(user_id, page, block, block["elements"][0]))
            loans.append(seconds)
            await until(lambda: len(bench.sandbox.slack.homes) == len(loans))
            began = time.perf_counter()
            await direct.availability(isbn)
            trips.append(time.perf_counter() - began)
        if sum(len(each.loans) for each in bench.patrons.values()) != len(loans):
            raise RuntimeError("Not every click made a loan")
    for measure, seconds, most in (
        ("`/borrow ISBN` to the book, median", median(pages), 1.25),
        ("`/borrow ISBN` to the book, p99", percentile(pages, 0.99), 2),
        ("Borrow click to the confirmation, median", median(loans), 1.25),
        ("Borrow click to the confirmation, p99", percentile(loans, 0.99), 2),
    ):
        yield Row(
            measure,
            f"{seconds * 1000:.0f} ms; one round trip {median(trips) * 1000:.0f} ms",
            seconds / median(trips),
            most,
        )


@dataclass(frozen=True)
class Load:
    acks: list[float]
    cpu: list[float]  # Seconds for each command, in each round.

    def __add__(self, other: "Load") -> "Load":
        return Load(self.acks + other.acks, self.cpu + other.cpu)


async def _load(bench: Rig, process: Process, seconds: float, isbn: Callable[[], str]) -> Load:
    """Commands at a fixed rate, whatever the answers do, after one from each person to warm up."""
    users, acks = list(bench.patrons)[:PEOPLE], list[float]()

    async def command(user_id: str, line: str) -> None:
        began = time.perf_counter()
        await bench.sandbox.people.command(user_id, line)
        acks.append(time.perf_counter() - began)

    for user_id in users:
        await bench.timed(user_id, bench.sandbox.people.command(user_id, "/library help"))
    lines = [f"/borrow {isbn()}" for _ in range(int(seconds * RATE))]
    gc.collect()
    gc.freeze()  # The sandbox's pauses must not be counted against either app.
    shown, cpu, began = bench.shown, process.cpu_seconds(), time.perf_counter()
    async with asyncio.TaskGroup() as group:
        for number, (user_id, line) in enumerate(zip(itertools.cycle(users), lines)):
            await asyncio.sleep(began + number / RATE - time.perf_counter())
            group.create_task(command(user_id, line))
    await until(lambda: bench.shown >= shown + len(lines))
    return Load(acks, [(process.cpu_seconds() - cpu) / len(lines)])


async def under_load(scale: float) -> AsyncIterator[Row]:
    seconds, loads = 30 * scale, {}
    async with rig(max(int(10_000 * scale), FEWEST_CARDS), due_in=timedelta()) as bench:
        faults, known = (
            bench.sandbox.pubhub.faults,
            itertools.cycle([bench.new_title().isbn for _ in range(20)]),
        )
        faults.latency = PUBHUB_SECONDS

        def unknown() -> str:
            return bench.new_title().isbn

        bare, cold, warm = Load([], []), Load([], []), Load([], [])
        for _ in range(ROUNDS):  # In turns, so that a slow spell of the machine falls on both.
            async with running(bench.process(module="benchmarks.bare_bolt")) as process:
                bare += await _load(bench, process, seconds / ROUNDS, unknown)
            async with running(bench.process("serve", "--no-scheduler")) as process:
                cold += await _load(bench, process, seconds / ROUNDS, unknown)
                warm += await _load(bench, process, seconds / ROUNDS, known.__next__)
        async with running(bench.process("serve", "--no-scheduler")) as process:
            faults.add("*", Fault.STALL)
            loads["Pubhub hung"] = await _load(bench, process, seconds, unknown)
            faults.clear()
        async with running(bench.process("serve", POLL_RATE="0")) as process:
            loads["during a reminder pass"] = await _load(bench, process, seconds, unknown)
            if not 0 < faults.calls["List"] < len(bench.patrons):
                raise RuntimeError("The pass did not last as long as the commands")
    floor = percentile(bare.acks, 0.99)
    for name, load in loads.items():
        p99 = percentile(load.acks, 0.99)
        yield Row(
            f"Acknowledgement p99, {name}",
            f"{p99 * 1000:.1f} ms; bare Bolt {floor * 1000:.1f} ms",
            p99 / floor,
            1.5,
        )
    slowest = max(max(load.acks) for load in loads.values())
    yield Row("Slowest acknowledgement, in seconds", f"of {2 * len(bare.acks)} commands", slowest, 3)
    for name, load in (("a title seen before", warm), ("a new title", cold)):
        figures = f"{mean(load.cpu) * 1000:.2f} ms; bare Bolt {mean(bare.cpu) * 1000:.2f} ms"
        yield Row(f"CPU per `/borrow`, {name}", figures, mean(load.cpu) / mean(bare.cpu), 2)
