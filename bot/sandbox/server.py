"""All the stand-ins behind one loopback port."""

from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from typing import Self

import aiohttp
from aiohttp import web

from bot.sandbox import biblio, borchk, fbi, login, pubhub, samples, slack
from bot.sandbox.lender import Lender, Title
from bot.sandbox.people import People

_OPENED = (
    '<!doctype html><meta charset="utf-8"><title>Simulation</title>'
    '<body style="font: 18px system-ui; margin: 20vh auto; max-width: 30em">'
    "<h1>This is a simulation</h1><p>At a real library, the book would open here.</p>"
)


class Sandbox:
    """Use it as `async with Sandbox() as sandbox`, and start the bot with `sandbox.settings()`."""

    def __init__(self, clock: Callable[[], datetime] = lambda: datetime.now(UTC), port: int = 0) -> None:
        self.url = ""
        self.lender = Lender(clock)
        self.pubhub = pubhub.PubhubStandIn(self.lender)
        self.borchk = borchk.BorChkStandIn(self.lender)
        self.fbi = fbi.FbiStandIn(self.lender, self._cover_of)
        self.login = login.LoginStandIn(self.lender)
        self.biblio = biblio.BiblioStandIn(self.lender, self.login)
        self.slack = slack.SlackStandIn(clock)
        self._session = aiohttp.ClientSession(connector=aiohttp.TCPConnector(limit=0))
        self.people = People(self.slack, self._session)
        self._port = port
        self._app = web.Application()
        self._runner = web.AppRunner(self._app, access_log=None, shutdown_timeout=0.1)
        samples.stock(self.lender)

    def add_routes(self, routes: Iterable[web.RouteDef]) -> None:
        self._app.add_routes(routes)

    async def __aenter__(self) -> Self:
        asmx = "/pubhub/v{version}/{endpoint}.asmx"
        self.add_routes(
            (
                web.post(asmx, self.pubhub.call),
                web.get(asmx, self.pubhub.wsdl),
                web.post("/borchk", self.borchk.call),
                web.get("/borchk", self.borchk.wsdl),
                web.post("/fbi/token", self.fbi.token),
                web.post("/fbi/graphql", self.fbi.search),
                web.route("*", "/slack/api/{method}", self.slack.api),
                web.post("/slack/respond/{key}", self.slack.respond),
                web.get("/slack/socket", self.slack.socket_mode.connect),
                web.get("/covers/{isbn}.svg", self._cover),
                web.get("/open/{what:.+}", self._opened),
                *self.login.routes(),
                *self.biblio.routes(),
            )
        )
        await self._runner.setup()
        try:
            await web.TCPSite(self._runner, "127.0.0.1", self._port, backlog=1024).start()
        except OSError:
            await self.__aexit__()
            raise
        self.url = self.pubhub.url = self.slack.url = f"http://127.0.0.1:{self._runner.addresses[0][1]}"
        self.biblio.url = self.url
        return self

    async def __aexit__(self, *_: object) -> None:
        for stand_in in (self.pubhub, self.biblio, self.borchk, self.fbi, self.login, self.slack):
            stand_in.faults.clear()
        self.people.drop_echoes()
        await self._session.close()
        await self._runner.cleanup()

    def library_settings(self) -> dict[str, str]:
        return {
            "PUBHUB_URL": f"{self.url}/pubhub/v2_7/",
            "PUBHUB_RETAILER_ID": pubhub.RETAILER_ID,
            "PUBHUB_RETAILER_KEY": pubhub.RETAILER_KEY,
            "PUBHUB_CLIENT_ID": pubhub.CLIENT_ID,
            "BORCHK_URL": f"{self.url}/borchk",
            "BORCHK_REQUESTER": borchk.REQUESTER,
            "BORCHK_LIBRARY_CODE": borchk.LIBRARY_CODE,
            "FBI_URL": f"{self.url}/fbi/graphql",
            "FBI_TOKEN_URL": f"{self.url}/fbi/token",
            "FBI_CLIENT_ID": fbi.CLIENT_ID,
            "FBI_CLIENT_SECRET": fbi.CLIENT_SECRET,
            "FBI_AGENCY_ID": fbi.AGENCY_ID,
            "READER_URL": f"{self.url}/open/reader",
            "PLAYER_URL": f"{self.url}/open/player",
        }

    def login_settings(self) -> dict[str, str]:
        """Turns on the login. The bot's callback must also be added to `login.redirect_uris`."""
        return {
            "LOGIN_URL": self.url + login.PATH,
            "LOGIN_CLIENT_ID": login.CLIENT_ID,
            "LOGIN_CLIENT_SECRET": login.CLIENT_SECRET,
        }

    def biblio_settings(self) -> dict[str, str]:
        """Turns on Biblio, and the login that it needs."""
        return self.login_settings() | {
            "BIBLIO_URL": self.url + biblio.PATH,
            "LIBRARY_URL": f"{self.url}/open/library",
        }

    def settings(self) -> dict[str, str]:
        return self.library_settings() | {
            "SLACK_API_URL": f"{self.url}/slack/api/",
            "SLACK_BOT_TOKEN": slack.BOT_TOKEN,
            "SLACK_SIGNING_SECRET": slack.SIGNING_SECRET,
            "SUPPORT_CHANNEL": slack.SUPPORT,
        }

    def _cover_of(self, title: Title) -> str | None:
        return f"{self.url}/covers/{title.isbn}.svg" if self.pubhub.has_covers else None

    async def _cover(self, request: web.Request) -> web.Response:
        if title := self.lender.titles.get(request.match_info["isbn"]):
            return web.Response(text=samples.cover(title), content_type="image/svg+xml")
        raise web.HTTPNotFound

    async def _opened(self, _: web.Request) -> web.Response:
        return web.Response(text=_OPENED, content_type="text/html")
