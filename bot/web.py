"""The web server's routes: Slack's requests, the bot's pages, health and metrics."""

import asyncio
import hmac
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import prometheus_client
from aiohttp import web
from slack_bolt.async_app import AsyncBoltRequest
from slack_sdk.signature import SignatureVerifier

from bot.env_file import SettingsError
from bot.socket_mode import LONGEST_GAP, SocketMode
from bot.wiring import Bot
from handlers.answering import Answerer
from handlers.dispatch import Dispatcher
from handlers.pages.link import LinkPage
from handlers.pages.login import CALLBACK, LoginPages
from handlers.pages.upload import UploadPage
from storage import schema
from storage.database import DATABASE_ERRORS

log = logging.getLogger(__name__)

LARGEST_REQUEST = 1_000_000
_READ_SECONDS = 5


class Routes:
    def __init__(
        self, bot: Bot, answerer: Answerer, dispatcher: Dispatcher | None, socket: SocketMode | None = None
    ) -> None:
        self._bot = bot
        self._socket = socket
        self.app = web.Application(client_max_size=LARGEST_REQUEST)
        self.app.add_routes(
            (web.get("/healthz", _alive), web.get("/readyz", self._ready), web.get("/metrics", self._metrics))
        )
        if dispatcher and bot.settings.slack_signing_secret:
            self._bolt = dispatcher.app
            self._verifier = SignatureVerifier(bot.settings.slack_signing_secret)
            self.app.router.add_post("/slack/events", self._from_slack)
        if dispatcher and bot.settings.public_url:
            page = LinkPage(answerer).handle
            self.app.add_routes((web.get("/link/{token}", page), web.post("/link/{token}", page)))
            upload = UploadPage(answerer).handle
            self.app.add_routes((web.get("/import/{token}", upload), web.post("/import/{token}", upload)))
            if bot.services.logins:
                login = LoginPages(answerer, bot.services.logins, bot.settings.public_url)
                self.app.router.add_post("/link/{token}/login", login.depart)
                self.app.router.add_get(f"/{CALLBACK}", login.arrive, allow_head=False)

    async def _from_slack(self, request: web.Request) -> web.Response:
        if (request.content_length or 0) > LARGEST_REQUEST:
            raise web.HTTPRequestEntityTooLarge(LARGEST_REQUEST, request.content_length or 0)
        timestamp, signature = (
            request.headers.get(f"X-Slack-{name}", "") for name in ("Request-Timestamp", "Signature")
        )
        if not (timestamp.isdecimal() and len(timestamp) < 12 and signature and signature.isascii()):
            raise web.HTTPUnauthorized
        try:
            async with asyncio.timeout(_READ_SECONDS):
                body = (await request.read()).decode()
            if not self._verifier.is_valid(body, timestamp, signature):
                raise web.HTTPUnauthorized
            parsed = AsyncBoltRequest(body=body, headers={"content-type": request.content_type})
        except (ValueError, TypeError, AttributeError, LookupError, TimeoutError):
            raise web.HTTPBadRequest from None
        answer = await self._bolt.async_dispatch(parsed)
        return web.Response(
            status=answer.status, text=answer.body, headers=answer.first_headers_without_set_cookie()
        )

    async def _ready(self, _: web.Request) -> web.Response:
        """Pubhub's outages do not count: a bot that is taken out of service cannot explain them."""
        try:
            async with asyncio.timeout(3):
                is_ready = await schema.has_our_key(self._bot.db)
        except DATABASE_ERRORS:
            is_ready = False
        if not is_ready:
            return web.Response(status=503, text="database not usable")
        if self._socket and (gap := self._socket.gap()) >= LONGEST_GAP:
            return web.Response(status=503, text=f"no socket to Slack for {gap.total_seconds():.0f} seconds")
        return web.Response(text="ready")

    async def _metrics(self, request: web.Request) -> web.Response:
        """Needs a token, since behind a proxy everyone comes from loopback."""
        token, given = self._bot.settings.metrics_token, request.headers.get("Authorization", "")
        if not token or not hmac.compare_digest(given.encode(errors="replace"), f"Bearer {token}".encode()):
            raise web.HTTPUnauthorized(text="Set METRICS_TOKEN, and send it as a bearer token.")
        kind = {"Content-Type": prometheus_client.CONTENT_TYPE_LATEST}
        return web.Response(body=prometheus_client.generate_latest(), headers=kind)


async def _alive(_: web.Request) -> web.Response:
    return web.Response(text="ok")


def why_not_listening(error: OSError | UnicodeError) -> str:
    """The reason in words. A malformed host name fails as a UnicodeError."""
    return (error.strerror or str(error)) if isinstance(error, OSError) else "HOST is not a host name"


@asynccontextmanager
async def listening(app: web.Application, host: str, port: int) -> AsyncIterator[int]:
    """Serve on that port, or for 0 on any, and give the port."""
    # No access log: the address of a link page is a secret.
    runner = web.AppRunner(app, access_log=None, shutdown_timeout=9)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, host, port, backlog=1024).start()
        except (OSError, UnicodeError) as error:
            problem = f"Port {port} cannot be listened on: {why_not_listening(error)}."
            raise SettingsError([f"{problem} Check HOST and PORT (or WORKER_PORT)."]) from None
        log.info("Listening on %s port %s", host, runner.addresses[0][1])
        yield runner.addresses[0][1]
    finally:
        await runner.cleanup()
