"""Runs the recurring jobs. It holds no state: the database says what is due."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC, datetime

from apscheduler.schedulers.asyncio import AsyncIOScheduler

from bot.wiring import Bot
from handlers import boundary
from handlers.tasks import Tasks
from storage import retention

log = logging.getLogger(__name__)


@contextmanager
def scheduled(bot: Bot, tasks: Tasks) -> Iterator[None]:
    """A job runs as part of `tasks`, out of the reach of APScheduler's shutdown, which would cancel it."""
    services = bot.services

    async def attempt(name: str, job: Callable[[], Awaitable[object]]) -> None:
        boundary.new_reference()
        try:
            await job()
        except Exception:
            log.exception("The %s job failed, and runs again at its next turn", name)

    async def run(name: str, job: Callable[[], Awaitable[object]]) -> None:
        with suppress(asyncio.CancelledError):  # APScheduler would log it as a failure.
            await asyncio.wait([tasks.start(attempt(name, job))])

    scheduler = AsyncIOScheduler(timezone=UTC, job_defaults={"coalesce": True, "misfire_grace_time": None})
    for name, job, seconds in (
        ("reminder", services.reminders.tick, 10),
        ("incident", services.incidents.review, 30),
        ("retention", lambda: retention.enforce(bot.db, services.clock()), 3600),
    ):
        scheduler.add_job(run, "interval", (name, job), seconds=seconds, next_run_time=datetime.now(UTC))
    scheduler.start()
    try:
        yield
    finally:
        services.reminders.stop()
        scheduler.shutdown(wait=False)
