"""The real bot against the sandbox, with nothing kept afterwards."""

import secrets
import socket
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager

from bot import running, wiring
from bot.sandbox import Sandbox, samples
from bot.sandbox.chat import Chat, DemoClock
from bot.settings import Settings
from handlers.pages.login import CALLBACK

# Settings that would not fit the made-up library, if .env has them.
_OF_THE_REAL_LIBRARY = (
    "LOGIN_CLIENT_ID",
    "LOGIN_CLIENT_SECRET",
    "LIBRARY_CODE",
    "MUNICIPALITIES",
    "BIBLIO_URL",
    "RESERVATIONS_PAUSED",
)


@contextmanager
def throwaway_store() -> Iterator[dict[str, str]]:
    with tempfile.TemporaryDirectory(prefix="pubhub-bot-") as folder:
        yield {"DATABASE_URL": f"sqlite:///{folder}/sandbox.db", "SECRET_KEY": secrets.token_hex(32)}


def free_port(preferred: int = 0) -> int:
    try:
        with socket.create_server(("127.0.0.1", preferred)) as server:
            return int(server.getsockname()[1])
    except OSError:
        return free_port()


@asynccontextmanager
async def chat_page(
    port: int = 0,
    *,
    lender: str = "pubhub",
    login: bool = True,
    link_page: bool = False,
    language: str = "en",
) -> AsyncIterator[str]:
    """Gives the page's address. Neither the environment nor .env is read."""
    clock = DemoClock()
    sandbox = Sandbox(clock, port)
    Chat(
        sandbox,
        clock,
        sandbox.biblio.lender if lender == "biblio" else sandbox.lender,
        lambda: bot.services.reminders.full_pass(),
    )
    with throwaway_store() as store:
        async with sandbox:
            own = {"PORT": str(free_port()), "DEFAULT_LANGUAGE": language}
            address = sandbox.people.bot_url = f"http://127.0.0.1:{own['PORT']}"
            if lender == "biblio":
                login = True
                own |= sandbox.biblio_settings() | {"MUNICIPALITIES": "909"}
            if login or link_page:
                own["PUBLIC_URL"] = address
            if login:
                own |= sandbox.login_settings()
                sandbox.login.redirect_uris.add(f"{address}/{CALLBACK}")
                sandbox.lender.merges_logins = True  # So the sample card's history is there either way.
            settings = Settings.of(sandbox.settings() | store | own)
            async with wiring.assemble(settings, clock) as bot, running.started(bot):
                yield sandbox.url


@asynccontextmanager
async def sandbox_library() -> AsyncIterator[dict[str, str]]:
    """Settings for a made-up library behind a real Slack workspace."""
    with throwaway_store() as store:
        async with Sandbox() as sandbox:
            sandbox.pubhub.has_covers = False  # Slack cannot fetch them from loopback.
            samples.give_history(sandbox.lender)
            yield sandbox.library_settings() | store | dict.fromkeys(_OF_THE_REAL_LIBRARY, "")
