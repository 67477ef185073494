"""How long someone who has been away waits for an answer, when every outside system takes 100 ms."""

import asyncio
import gc
import time
from collections.abc import AsyncIterator, Callable, Coroutine
from dataclasses import dataclass
from statistics import median

import aiohttp

from benchmarks import postgres
from benchmarks.bare_loop import pubhub_client
from benchmarks.rig import Rig, Row, percentile, rig, running
from bot.sandbox.block_kit import Json
from bot.sandbox.lender import Title

_MANY, _FEW = 200, 40  # A p99 needs many people, and a median does not.
_GAP_SECONDS = 0.17  # Between one person and the next. Their calls must not fall in step.


@dataclass(frozen=True)
class Question:
    """Something that a patron asks for, and the longest chain of calls that depend on each other."""

    name: str
    ask: Callable[[str], Coroutine[None, None, float]]
    chain: int
    has_p99: bool = False


class Patrons:
    """Each has two loans, a reservation, a saved book and a book to ask for, and shares none of them."""

    def __init__(self, bench: Rig) -> None:
        self._bench = bench
        self._people = bench.sandbox.people
        self._wanted: dict[str, Title] = {}
        self._pages: dict[str, Json] = {}

    async def fill_shelves(self) -> None:
        bench = self._bench
        for user_id, account in bench.patrons.items():
            bench.lender.lend(account, bench.new_title().isbn)
            bench.lender.lend(account, bench.new_title().isbn)
            taken = bench.new_title()
            taken.copies = 0
            bench.lender.reserve(account, taken.isbn)
            await bench.wish(user_id, bench.new_title())
            self._wanted[user_id] = bench.new_title()
        bench.sandbox.fbi.catalogue.refresh()

    def questions(self) -> list[Question]:
        """Borrow comes right after the page, while its button is fresh."""
        return [
            Question("Search", self._search, 2),
            Question("A print ISBN", self._print_isbn, 2),
            Question("A link", self._link, 2),
            Question("Home", self._home, 2),
            Question("`/borrow ISBN` to the book", self._book, 1, has_p99=True),
            Question("Borrow to the confirmation", self._borrow, 2 if self._bench.is_biblio else 1, True),
        ]

    async def _book(self, user_id: str) -> float:
        seconds, self._pages[user_id] = await self._page(user_id, self._wanted[user_id].isbn)
        return seconds

    async def _borrow(self, user_id: str) -> float:
        page = self._pages[user_id]
        block = next(block for block in page["blocks"] if block["type"] == "actions")
        click = self._people.click(user_id, page, block, block["elements"][0])
        seconds, answer = await self._bench.timed(user_id, click)
        _check(answer, "You have borrowed", self._wanted[user_id].name)
        return seconds

    async def _search(self, user_id: str) -> float:
        seconds, _ = await self._page(user_id, self._wanted[user_id].name)
        return seconds

    async def _print_isbn(self, user_id: str) -> float:
        work = self._bench.sandbox.fbi.catalogue.find(self._wanted[user_id].name)
        seconds, _ = await self._page(user_id, work.print_isbn)
        return seconds

    async def _link(self, user_id: str) -> float:
        work = self._bench.sandbox.fbi.catalogue.find(self._wanted[user_id].name)
        seconds, _ = await self._page(user_id, f"https://bibliotek.example/work/{work.work_id}")
        return seconds

    async def _home(self, user_id: str) -> float:
        seconds, home = await self._bench.timed(user_id, self._people.open_home(user_id), on_home=True)
        _check(home, *(loan.title.name for loan in self._bench.patrons[user_id].loans))
        return seconds

    async def _page(self, user_id: str, typed: str) -> tuple[float, Json]:
        seconds, page = await self._bench.timed(user_id, self._people.command(user_id, f"/borrow {typed}"))
        _check(page, self._wanted[user_id].name, "'Borrow")
        return seconds, page


def _check(answer: Json, *texts: str) -> None:
    """A quick answer counts only if it is the right one."""
    if not all(text in str(answer["blocks"]) for text in texts):
        raise RuntimeError(f"The answer lacks one of {texts}: {answer}")


async def _round_trip(bench: Rig) -> float:
    """The median time of a direct call."""
    isbn, trips = next(iter(bench.lender.titles)), []
    async with aiohttp.ClientSession() as session:
        client = pubhub_client(session, bench.sandbox.settings())
        for _ in range(5):
            began = time.perf_counter()
            await client.availability(isbn)
            trips.append(time.perf_counter() - began)
    return median(trips)


async def _waits(bench: Rig, question: Question, people: int) -> list[float]:
    """A new process for each question, so that it has seen neither the people nor the titles."""
    asking = []
    async with running(bench.process("serve", "--no-scheduler")), asyncio.TaskGroup() as group:
        for user_id in list(bench.patrons)[:people]:
            await asyncio.sleep(_GAP_SECONDS)
            asking.append(group.create_task(question.ask(user_id)))
    return [each.result() for each in asking]


async def _measured(bench: Rig, few: int) -> AsyncIterator[tuple[Question, list[float], float]]:
    patrons = Patrons(bench)
    await patrons.fill_shelves()
    bench.slow_down()
    gc.collect()
    gc.freeze()  # The sandbox's pauses must not be counted against the bot.
    for question in patrons.questions():
        waits = await _waits(bench, question, len(bench.patrons) if question.has_p99 else few)
        yield question, waits, await _round_trip(bench)


def _scaled(people: int, scale: float) -> int:
    return max(int(people * scale), 3)


async def on_sqlite(scale: float) -> AsyncIterator[Row]:
    async with rig(_scaled(_MANY, scale)) as bench:
        async for question, waits, trip in _measured(bench, _scaled(_FEW, scale)):
            results = [("median", median(waits), 1.25 if question.chain == 1 else 2.3)]
            if question.has_p99:
                results.append(("p99", percentile(waits, 0.99), 2))
            for name, seconds, most in results:
                figures = f"{seconds * 1000:.0f} ms; one round trip {trip * 1000:.0f} ms"
                yield Row(f"{question.name}, {name}", figures, seconds / trip, most)


async def on_postgres(scale: float) -> AsyncIterator[Row]:
    with postgres.cluster() as cluster:
        async with rig(_scaled(_FEW, scale), database_url=cluster.new_database()) as bench:
            async for row in _against_chains(bench, "PostgreSQL"):
                yield row


async def on_biblio(scale: float) -> AsyncIterator[Row]:
    async with rig(_scaled(_FEW, scale), is_biblio=True) as bench:
        async for row in _against_chains(bench, "Biblio"):
            yield row


async def _against_chains(bench: Rig, name: str) -> AsyncIterator[Row]:
    async for question, waits, trip in _measured(bench, len(bench.patrons)):
        seconds, least = median(waits), question.chain * trip
        figures = f"{seconds * 1000:.0f} ms; a chain of {question.chain}, {least * 1000:.0f} ms"
        yield Row(f"{question.name}, median on {name}", figures, seconds / least, 1.25)
