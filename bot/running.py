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
from handlers.answering import Answerer
from handlers.dispatch import Dispatcher
from handlers.slack import BAD_TOKEN, SLACK_ERRORS
from handlers.tasks import Tasks
from storage import schema

log = logging.getLogger(__name__)

STOP_SECONDS = 22
ORG_WIDE_REMEDY = (
    "The bot serves one workspace. Set org_deploy_enabled to false in the app's manifest, install the app "
    "in the library's workspace, and put that token in SLACK_BOT_TOKEN."
)


@dataclass(frozen=True)
class Running:
    tasks: Tasks
    port: int | None


@asynccontextmanager
async def started(bot: Bot, *, answers: bool = True, reminds: bool = True) -> AsyncIterator[Running]:
    settings, tasks, parts = bot.settings, Tasks(), AsyncExitStack()
    await prepare(bot)
    answerer = Answerer(bot.services, bot.courier, tasks)
    dispatcher = Dispatcher(answerer) if answers else None
    socket = None
    if dispatcher and settings.slack_app_token:
        socket = socket_mode.SocketMode(bot, dispatcher, settings.slack_app_token)
    port = settings.port if answers else settings.worker_port
    try:
        if port is not None:
            port = await parts.enter_async_context(
                web.listening(web.Routes(bot, answerer, dispatcher, socket).app, settings.host, port)
            )
        if socket:
            await parts.enter_async_context(socket.connected())
        if reminds:
            parts.enter_context(scheduler.scheduled(bot, tasks))
        yield Running(tasks, port)
    finally:
        try:
            async with asyncio.timeout(STOP_SECONDS):
                await parts.aclose()  # First, so that no new work comes in.
                await tasks.finish()
        except TimeoutError:
            log.warning("Some work was cut short. It is settled after the next start.")
            tasks.cancel()
            await tasks.finish()


async def prepare(bot: Bot) -> None:
    """Migrate, and stop at a token that cannot work. An outage at Slack stops nothing."""
    await schema.migrate(bot.db)
    try:
        identity = await bot.courier.slack.identity()
    except SLACK_ERRORS as error:
        if str(error) in BAD_TOKEN:
            raise SettingsError([f"SLACK_BOT_TOKEN is rejected by Slack ({error}). Copy it again."]) from None
        log.warning("Slack does not answer yet: %s", error)
        return
    if identity["is_enterprise_install"]:
        raise SettingsError([f"SLACK_BOT_TOKEN is for a whole organisation. {ORG_WIDE_REMEDY}"])


def stop_signal() -> asyncio.Event:
    """Set by SIGTERM and Ctrl-C."""
    stop = asyncio.Event()
    for number in (signal.SIGTERM, signal.SIGINT):
        with suppress(NotImplementedError):  # Windows has no such handlers, and raises KeyboardInterrupt.
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    return stop


def shorten_gc_pauses() -> None:
    """What start-up has loaded is never garbage, and walking it would pause every request in hand."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(10_000)


async def until_stopped(bot: Bot, *, answers: bool, reminds: bool) -> None:
    stop = stop_signal()
    async with started(bot, answers=answers, reminds=reminds):
        shorten_gc_pauses()
        log.info("Started")
        await stop.wait()
        log.info("Stopping")
