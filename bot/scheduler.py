"""Runs the recurring jobs. It holds no state: the database says what is due."""

import asyncio
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from datetime import UTC, datetime

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from bot.wiring import Bot
from handlers import boundary
from storage import retention

log = logging.getLogger(__name__)


@asynccontextmanager
async def scheduled(bot: Bot) -> AsyncIterator[None]:
    """On leaving, jobs in hand are waited for, since APScheduler's own shutdown would cancel them."""
    library, running = bot.library, set[asyncio.Future[None]]()

    async def run(name: str, job: Callable[[], Awaitable[object]]) -> None:
        boundary.new_reference()
        done = asyncio.get_running_loop().create_future()
        running.add(done)
        try:
            await job()
        except Exception:
            log.exception("The %s job failed, and runs again at its next turn", name)
        finally:
            running.discard(done)
            done.set_result(None)

    scheduler = AsyncIOScheduler(timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None})
    for name, job, seconds in (
        ("reminder", library.reminders.tick, 10),
        ("incident", library.incidents.review, 30),
        ("retention", lambda: retention.enforce(bot.db, library.clock()), 3600),
    ):
        scheduler.add_job(run, "interval", (name, job), seconds=seconds, next_run_time=datetime.now(UTC))
    scheduler.start()
    try:
        yield
    finally:
        scheduler.pause()
        library.reminders.stop()
        try:
            await asyncio.sleep(0)  # A job that was handed over just now gets to begin.
            if running:
                await asyncio.wait(running)
        finally:
            scheduler.shutdown(wait=False)
