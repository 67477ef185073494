"""A running process: starting its parts, and stopping them without losing work."""

import asyncio
import gc
import logging
import signal
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from dataclasses import dataclass

from bot import scheduler, socket_mode, web
from bot.env_file import SettingsError
from bot.wiring import Bot
from handlers.dispatch import Dispatcher
from handlers.slack import SLACK_ERRORS
from storage import schema

log = logging.getLogger(__name__)

STOP_SECONDS = 22
_BAD_TOKEN = {"invalid_auth", "not_authed", "account_inactive", "token_revoked", "token_expired"}


@dataclass(frozen=True)
class Running:
    dispatcher: Dispatcher | None
    port: int | None


@asynccontextmanager
async def started(bot: Bot, *, answers: bool = True, reminds: bool = True) -> AsyncIterator[Running]:
    settings = bot.settings
    await prepare(bot)
    dispatcher = Dispatcher(bot.library, bot.courier) if answers else None
    port = settings.port if answers else settings.worker_port
    parts = AsyncExitStack()
    try:
        if dispatcher:
            parts.push_async_callback(dispatcher.idle)
        doors = AsyncExitStack()
        if port is not None:
            try:
                port = await doors.enter_async_context(
                    web.listening(web.Routes(bot, dispatcher).app, settings.host, port)
                )
            except OSError as error:
                raise SettingsError([f"HOST and PORT cannot be listened on: {error.strerror}."]) from None
        if dispatcher and settings.slack_app_token:
            await doors.enter_async_context(socket_mode.connected(dispatcher, settings.slack_app_token))
        if reminds:
            await parts.enter_async_context(scheduler.scheduled(bot))
        parts.push_async_exit(doors)  # These close first, so that no new work comes in.
        yield Running(dispatcher, port)
    finally:
        bot.library.reminders.stop()
        try:
            async with asyncio.timeout(STOP_SECONDS):
                await parts.aclose()
        except TimeoutError:
            log.warning("Some work was cut short. It is settled after the next start.")
            for task in dispatcher.tasks if dispatcher else ():
                task.cancel()


async def prepare(bot: Bot) -> None:
    """Migrate, and stop at a token that Slack rejects. An outage at Slack stops nothing."""
    await schema.migrate(bot.db)
    try:
        await bot.courier.slack.identity()
    except SLACK_ERRORS as error:
        if str(error) in _BAD_TOKEN:
            raise SettingsError([f"SLACK_BOT_TOKEN is rejected by Slack ({error}). Copy it again."]) from None
        log.warning("Slack does not answer yet: %s", error)


def stop_signal() -> asyncio.Event:
    """Set by SIGTERM and Ctrl-C."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        with suppress(NotImplementedError):  # Windows has no such handlers, and raises KeyboardInterrupt.
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


async def until_stopped(bot: Bot, *, answers: bool, reminds: bool) -> None:
    stop = stop_signal()
    async with started(bot, answers=answers, reminds=reminds):
        # What start-up has loaded is never garbage, and walking it would pause every request in hand.
        gc.collect()
        gc.freeze()
        gc.set_threshold(10_000)
        log.info("Started")
        await stop.wait()
        log.info("Stopping")
