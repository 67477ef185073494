"""How fast commands are acknowledged under load, and what they cost."""

import asyncio
import gc
import itertools
import time
from collections.abc import AsyncIterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
from statistics import mean

from benchmarks.processes import Process, until
from benchmarks.rig import LATENCY, Rig, Row, percentile, rig, running
from bot.sandbox.faults import Fault

RATE = 100
PEOPLE = 200
ROUNDS = 3
FEWEST_CARDS = 2_000  # At any scale, the reminder pass must outlast the warm-up and the commands.


@dataclass(frozen=True)
class Load:
    acks: list[float]
    cpu: list[float]  # Seconds for each command, in each round.

    def __add__(self, other: "Load") -> "Load":
        return Load(self.acks + other.acks, self.cpu + other.cpu)


async def _load(bench: Rig, process: Process, isbns: Sequence[str], *, are_people_new: bool = False) -> Load:
    """A command for each ISBN at a fixed rate, whatever the answers do, after a warm-up by the regulars."""
    everyone, acks = list(bench.patrons), list[float]()
    regulars = everyone[:PEOPLE]
    users = everyone[PEOPLE:] if are_people_new else regulars

    async def command(user_id: str, line: str) -> None:
        began = time.perf_counter()
        await bench.sandbox.people.command(user_id, line)
        acks.append(time.perf_counter() - began)

    greeted = bench.shown + len(regulars)
    for user_id in regulars:
        await bench.sandbox.people.command(user_id, "/library help")
    await until(lambda: bench.shown >= greeted)
    await asyncio.sleep(3 * LATENCY)  # For what follows an answer.
    lines = [f"/borrow {isbn}" for isbn in isbns]
    gc.collect()
    gc.freeze()  # The sandbox's pauses must not be counted against either app.
    shown, cpu, began = bench.shown, process.cpu_seconds(), time.perf_counter()
    async with asyncio.TaskGroup() as group:
        for number, (user_id, line) in enumerate(zip(itertools.cycle(users), lines)):
            await asyncio.sleep(began + number / RATE - time.perf_counter())
            group.create_task(command(user_id, line))
    await until(lambda: bench.shown >= shown + len(lines))
    await asyncio.sleep(3 * LATENCY)
    return Load(acks, [(process.cpu_seconds() - cpu) / len(lines)])


async def under_load(scale: float) -> AsyncIterator[Row]:
    each_round, loads = max(int(10 * RATE * scale), 20), {}
    async with rig(max(int(10_000 * scale), FEWEST_CARDS), due_in=timedelta()) as bench:
        bench.slow_down()
        faults = bench.sandbox.pubhub.faults
        isbns = [bench.new_title().isbn for _ in range(ROUNDS * each_round)]  # New to each new process.
        bench.sandbox.fbi.catalogue.refresh()
        first, second = isbns[:each_round], isbns[each_round : 2 * each_round]
        bare, cold, warm, away = (Load([], []) for _ in range(4))
        for _ in range(ROUNDS):  # In turns, so that a slow spell of the machine falls on both.
            async with running(bench.process(module="benchmarks.bare_bolt")) as process:
                bare += await _load(bench, process, first)
            async with running(bench.process("serve", "--no-scheduler")) as process:
                cold += await _load(bench, process, first)
                warm += await _load(bench, process, first)
                away += await _load(bench, process, second, are_people_new=True)
        async with running(bench.process("serve", "--no-scheduler")) as process:
            faults.add("*", Fault.STALL)
            loads["Pubhub hung"] = await _load(bench, process, isbns)
            faults.clear()
        async with running(bench.process("serve", POLL_RATE="0")) as process:
            loads["during a reminder pass"] = await _load(bench, process, isbns)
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
    for name, load in (
        ("a title seen before", warm),
        ("a new title", cold),
        ("a new title and person", away),
    ):
        figures = f"{mean(load.cpu) * 1000:.2f} ms; bare Bolt {mean(bare.cpu) * 1000:.2f} ms"
        yield Row(f"CPU per `/borrow`, {name}", figures, mean(load.cpu) / mean(bare.cpu), 2)
