"""A sandbox with linked patrons, the processes under measurement, and the rows of the result."""

import asyncio
import itertools
import math
import secrets
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import aclosing, asynccontextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.processes import Process, link_many
from bot.demo import free_port
from bot.sandbox import Sandbox, samples
from bot.sandbox.block_kit import Json
from bot.sandbox.lender import Borrower, Title
from services.clock import system_clock
from storage import wishes
from storage.database import Database

LATENCY = 0.1


@dataclass(frozen=True)
class Row:
    measure: str
    figures: str
    value: float
    most: float

    def __str__(self) -> str:
        verdict = "met" if self.value <= self.most else "MISSED"
        return f"| {self.measure} | {self.figures} | {self.value:.3g} | {self.most:g} | {verdict} |"


def percentile(values: Sequence[float], share: float) -> float:
    return sorted(values)[math.ceil(len(values) * share) - 1]


class Rig:
    """One library in the sandbox, and the settings of a bot that serves it."""

    def __init__(self, sandbox: Sandbox, folder: Path, *, is_biblio: bool = False) -> None:
        self.sandbox = sandbox
        self.is_biblio = is_biblio
        self.lender = sandbox.biblio.lender if is_biblio else sandbox.lender
        self.patrons: dict[str, Borrower] = {}
        store = {"DATABASE_URL": f"sqlite:///{folder}/bench.db", "SECRET_KEY": secrets.token_hex(32)}
        self.settings = sandbox.settings() | store
        if is_biblio:
            self.settings |= sandbox.biblio_settings() | {"PUBLIC_URL": "http://127.0.0.1"}
        self.shown = 0
        self.folder = folder
        self._numbers = itertools.count()
        self._waiting: dict[str, asyncio.Future[Json]] = {}
        self._waiting_for_home: dict[str, asyncio.Future[Json]] = {}
        sandbox.slack.on_show = self._on_show
        sandbox.slack.on_publish = self._on_publish
        sandbox.slack.page_size = 1000

    def slow_down(self) -> None:
        """Make every outside system take 100 ms."""
        sandbox = self.sandbox
        for system in (
            sandbox.slack,
            sandbox.pubhub,
            sandbox.biblio,
            sandbox.fbi,
            sandbox.login,
            sandbox.borchk,
        ):
            system.faults.latency = LATENCY

    def new_title(self) -> Title:
        number = next(self._numbers)
        name = f"Bog {number:06}"
        blurb = f"<p>{name}</p>" + "<p>Ord.</p>" * 49  # Its own, so that no cache has seen it.
        return self.sandbox.lender.stock(Title(samples.isbn(number), name, "Sample Author", blurb=blurb))

    async def wish(self, user_id: str, title: Title) -> None:
        """Put the title on the patron's wishlist, wherever that is kept."""
        if not self.is_biblio:
            self.patrons[user_id].wishlist[title.isbn] = self.lender.clock()
            return
        async with aclosing(Database(self.settings["DATABASE_URL"], self.settings["SECRET_KEY"])) as db:
            await wishes.add(db, user_id, title.isbn, title.name, self.lender.clock())

    def process(self, *arguments: str, module: str = "bot", **changes: str) -> Process:
        port = free_port()
        self.sandbox.people.bot_url = f"http://127.0.0.1:{port}"
        return Process(
            self.settings | {"PORT": str(port)} | changes, self.folder / "log", *arguments, module=module
        )

    async def timed(
        self, user_id: str, action: Awaitable[None], *, on_home: bool = False
    ) -> tuple[float, Json]:
        """Seconds until an answer for the person reaches Slack, and that answer."""
        waiting = self._waiting_for_home if on_home else self._waiting
        answer = waiting[user_id] = asyncio.Future()
        began = time.perf_counter()
        _, message = await asyncio.gather(action, asyncio.wait_for(answer, 15))
        # The stand-in waits first and acts afterwards, so the answer arrived that much earlier.
        return message["shown_at"] - self.sandbox.slack.faults.latency - began, message

    def _on_show(self, user_id: str, message: Json) -> None:
        self.shown += 1
        if answer := self._waiting.pop(user_id, None):
            answer.set_result(message | {"shown_at": time.perf_counter()})
        self.sandbox.slack.messages.clear()  # Kept, they would slow the sandbox's own garbage collection.

    def _on_publish(self, user_id: str, home: Json) -> None:
        if answer := self._waiting_for_home.pop(user_id, None):
            answer.set_result(home | {"shown_at": time.perf_counter()})


@asynccontextmanager
async def rig(
    cards: int,
    due_in: timedelta = timedelta(days=1),
    clock: Callable[[], datetime] = system_clock,
    *,
    database_url: str | None = None,
    is_biblio: bool = False,
) -> AsyncIterator[Rig]:
    with tempfile.TemporaryDirectory(prefix="pubhub-bot-bench-") as folder:
        async with Sandbox(clock) as sandbox:
            made = Rig(sandbox, Path(folder), is_biblio=is_biblio)
            made.lender.monthly_loans = made.lender.loan_quota = 1_000_000
            if database_url:
                made.settings["DATABASE_URL"] = database_url
            made.patrons = await link_many(sandbox, made.settings, cards, clock() + due_in)
            yield made


@asynccontextmanager
async def running(process: Process) -> AsyncIterator[Process]:
    try:
        await process.start()
        yield process
    finally:
        await process.stop()
