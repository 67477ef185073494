"""How the time of an import grows with the list, and what it costs other people's commands."""

import asyncio
import itertools
import time
from collections.abc import AsyncIterator, Sequence

import aiohttp

from benchmarks.rig import Rig, Row, percentile, rig, running
from bot.demo import free_port
from bot.sandbox.block_kit import Json
from bot.sandbox.catalogue import Work

SERVICE_SECONDS = 0.1
BOOKS = 1_000
PEOPLE = 50
COMMANDS_PER_SECOND = 10
_LONGEST_IMPORT = 1_800


async def imports(scale: float) -> AsyncIterator[Row]:
    few = max(int(BOOKS * scale) // 10, 4)
    async with rig(PEOPLE + 1) as bench:
        importer, *others = bench.patrons
        works = _catalogued(bench, 10 * few)
        isbn = bench.new_title().isbn
        bench.sandbox.pubhub.faults.latency = bench.sandbox.fbi.faults.latency = SERVICE_SECONDS
        port = free_port()
        address = f"http://127.0.0.1:{port}"
        async with running(bench.process("serve", "--no-scheduler", PORT=str(port), PUBLIC_URL=address)):
            bench.sandbox.people.bot_url = address
            for user_id in others:
                await bench.timed(user_id, bench.sandbox.people.command(user_id, f"/borrow {isbn}"))
            await _import(bench, importer, works[:4])
            short = await _import(bench, importer, works[:few])
            long = await _import(bench, importer, works)
            alone = await _commands(bench, others, isbn, asyncio.create_task(asyncio.sleep(long)))
            busy = asyncio.create_task(_import(bench, importer, works))
            beside = await _commands(bench, others, isbn, busy)
    yield Row(
        f"Importing {len(works):,} books against {few}", f"{long:.1f} s; {short:.1f} s", long / short, 11
    )
    p99, floor = percentile(beside, 0.99), percentile(alone, 0.99)
    figures = f"{p99 * 1000:.0f} ms; without one {floor * 1000:.0f} ms; that import {busy.result():.1f} s"
    yield Row("`/borrow ISBN` during an import, p99", figures, p99 / floor, 1.5)


def _catalogued(bench: Rig, count: int) -> list[Work]:
    titles = [bench.new_title() for _ in range(count)]
    catalogue = bench.sandbox.fbi.catalogue
    catalogue.refresh()
    by_name = {work.name: work for work in catalogue.works()}
    return [by_name[title.name] for title in titles]


def _export(works: Sequence[Work]) -> bytes:
    """Three books in four have a printed edition's ISBN, and the fourth only its title."""
    rows = [
        f"{work.name},{work.author},{work.print_isbn if number % 4 else ''},to-read,{'Ord. ' * 100}"
        for number, work in enumerate(works)
    ]
    return "\n".join(["Title,Author,ISBN13,Exclusive Shelf,My Review", *rows]).encode()


async def _import(bench: Rig, user_id: str, works: Sequence[Work]) -> float:
    """Seconds from the upload to the result in Slack."""
    slack = bench.sandbox.slack
    _, introduction = await bench.timed(user_id, bench.sandbox.people.command(user_id, "/library import"))
    buttons = [each for block in introduction["blocks"] for each in block.get("elements", ())]
    result: asyncio.Future[Json] = asyncio.Future()
    pass_on = slack.on_show

    def watch(who: str, message: Json) -> None:
        if who == user_id and not message["text"].endswith("…"):
            result.set_result(message)
        pass_on(who, message)

    form = aiohttp.FormData()
    form.add_field("file", _export(works), filename="export.csv")
    slack.on_show, began = watch, time.perf_counter()
    async with aiohttp.ClientSession(raise_for_status=True) as session:
        await session.post(next(each["url"] for each in buttons if "url" in each), data=form)
    message = await asyncio.wait_for(result, _LONGEST_IMPORT)
    slack.on_show = pass_on
    if f"Can be borrowed now ({len(works)})" not in message["text"]:
        raise RuntimeError("Not every book was found")
    return time.perf_counter() - began


async def _commands(bench: Rig, users: Sequence[str], isbn: str, until: asyncio.Task[object]) -> list[float]:
    """Seconds to the answer for commands at a fixed rate, for as long as the task runs."""
    seconds: list[float] = []

    async def command(user_id: str) -> None:
        taken, _ = await bench.timed(user_id, bench.sandbox.people.command(user_id, f"/borrow {isbn}"))
        seconds.append(taken)

    async with asyncio.TaskGroup() as group:
        for user_id in itertools.cycle(users):
            if until.done():
                break
            group.create_task(command(user_id))
            await asyncio.sleep(1 / COMMANDS_PER_SECOND)
    await until
    return seconds
