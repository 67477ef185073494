"""A sandbox with linked patrons, the processes under measurement, and the rows of the result."""

import asyncio
import itertools
import math
import secrets
import tempfile
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path

from benchmarks.processes import Process, link_many
from bot.demo import free_port
from bot.sandbox import Sandbox, samples
from bot.sandbox.block_kit import Json
from bot.sandbox.lender import Borrower, Title
from services.clock import system_clock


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
    def __init__(self, sandbox: Sandbox, folder: Path) -> None:
        self.sandbox = sandbox
        self.patrons: dict[str, Borrower] = {}
        store = {"DATABASE_URL": f"sqlite:///{folder}/bench.db", "SECRET_KEY": secrets.token_hex(32)}
        self.settings = sandbox.settings() | store
        self.shown = 0
        self._folder = folder
        self._numbers = itertools.count()
        self._waiting: dict[str, asyncio.Future[Json]] = {}
        sandbox.slack.on_show = self._on_show

    def new_title(self) -> Title:
        number = next(self._numbers)
        return self.sandbox.lender.stock(
            Title(samples.isbn(number), f"Bog {number}", "Sample Author", blurb="<p>Ord.</p>" * 50)
        )

    def process(self, *arguments: str, module: str = "bot", **changes: str) -> Process:
        port = free_port()
        self.sandbox.people.bot_url = f"http://127.0.0.1:{port}"
        return Process(
            self.settings | {"PORT": str(port)} | changes, self._folder / "log", *arguments, module=module
        )

    async def timed(self, user_id: str, action: Awaitable[None]) -> tuple[float, Json]:
        """Seconds until the person sees something, and what they see."""
        answer = self._waiting[user_id] = asyncio.Future()
        began = time.perf_counter()
        _, message = await asyncio.gather(action, asyncio.wait_for(answer, 15))
        return message["shown_at"] - began, message

    def _on_show(self, user_id: str, message: Json) -> None:
        self.shown += 1
        if answer := self._waiting.pop(user_id, None):
            answer.set_result(message | {"shown_at": time.perf_counter()})
        self.sandbox.slack.messages.clear()  # Kept, they would slow the sandbox's own garbage collection.


@asynccontextmanager
async def rig(
    cards: int, due_in: timedelta = timedelta(days=1), clock: Callable[[], datetime] = system_clock
) -> AsyncIterator[Rig]:
    with tempfile.TemporaryDirectory(prefix="pubhub-bot-bench-") as folder:
        async with Sandbox(clock) as sandbox:
            sandbox.lender.monthly_loans = sandbox.lender.loan_quota = 1_000_000
            made = Rig(sandbox, Path(folder))
            made.patrons = await link_many(sandbox, made.settings, cards, clock() + due_in)
            yield made


@asynccontextmanager
async def running(process: Process) -> AsyncIterator[Process]:
    try:
        await process.start()
        yield process
    finally:
        await process.stop()
