"""DBC's login and the search of its FBI API. It answers the variables, and does not parse GraphQL."""

import secrets
import unicodedata
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from aiohttp import web

from bot.sandbox.faults import Faults
from bot.sandbox.lender import EPUB, Lender, Title

CLIENT_ID, CLIENT_SECRET, AGENCY_ID = "sample-client", "sample-client-secret", "790900"
_LIFETIME = 3600


class FbiStandIn:
    def __init__(self, lender: Lender, cover_of: Callable[[Title], str | None]) -> None:
        self.faults = Faults()
        self.tokens: dict[str, datetime] = {}
        self.last_request: dict[str, Any] = {}
        self._lender = lender
        self._cover_of = cover_of

    async def token(self, request: web.Request) -> web.Response:
        form = await request.post()
        login = [
            form.get(name) for name in ("grant_type", "client_id", "client_secret", "username", "password")
        ]

        def act(refusal: int | str | None) -> web.Response:
            if refusal or login != ["password", CLIENT_ID, CLIENT_SECRET, f"@{AGENCY_ID}", f"@{AGENCY_ID}"]:
                return web.json_response({"error": "invalid_client"}, status=401)
            token = secrets.token_hex(20)
            self.tokens[token] = self._lender.clock() + timedelta(seconds=_LIFETIME)
            return web.json_response({"access_token": token, "expires_in": _LIFETIME})

        return await self.faults.serve(request, "token", act)

    async def search(self, request: web.Request) -> web.Response:
        """The refusal "partial" gives data with errors, and any other gives errors alone."""
        body = self.last_request = await request.json()
        expires = self.tokens.get(request.headers.get("Authorization", "").removeprefix("Bearer "))

        def act(refusal: int | str | None) -> web.Response:
            if expires is None or expires <= self._lender.clock():
                return web.json_response({"message": "Unauthorized"}, status=403)
            asked = body["variables"]
            works = self._works(asked["q"]["all"], asked["filters"]["materialTypesSpecific"])
            page: list[object] = [self._work(work) for work in works[asked["offset"] :][: asked["limit"]]]
            data = {"search": {"hitcount": len(works), "works": [None, *page[1:]] if refusal else page}}
            errors = {"errors": [{"message": "Internal server error"}]} if refusal else {}
            return web.json_response({"data": data if refusal in (None, "partial") else None, **errors})

        return await self.faults.serve(request, "search", act)

    def _works(self, text: str, kinds: list[str]) -> list[list[Title]]:
        works: dict[str, list[Title]] = {}
        for title in self._lender.titles.values():
            if not title.is_withdrawn:
                works.setdefault(_fold(f"{title.name} {title.author}"), []).append(title)
        return [
            editions
            for name, editions in works.items()
            if all(word in name for word in _fold(text).split())
            and any(_kind(x)[1] in kinds for x in editions)
        ]

    def _work(self, editions: list[Title]) -> dict[str, object]:
        # The first ISBN belongs to a file that Pubhub does not lend, and the printed book is listed too.
        decoy = {"type": "ISBN", "value": "9788700000001"}
        listed = [
            _manifestation(
                *_kind(x), "ONLINE", [decoy, {"type": "PUBLIZON", "value": x.isbn}], self._cover_of(x)
            )
            for x in editions
        ]
        return {
            "titles": {"full": [editions[0].name], "main": [editions[0].name]},
            "creators": [{"display": editions[0].author}],
            "manifestations": {"all": [_manifestation("BOOKS", "bog", "PHYSICAL", [decoy], None), *listed]},
        }


def _manifestation(code: str, display: str, access: str, ids: object, cover: str | None) -> dict[str, object]:
    return {
        "identifiers": ids,
        "materialTypes": [
            {"materialTypeGeneral": {"code": code}, "materialTypeSpecific": {"display": display}}
        ],
        "accessTypes": [{"code": access}],
        "cover": {"detail": cover},
    }


def _kind(title: Title) -> tuple[str, str]:
    return ("EBOOKS", "e-bog") if title.format_id == EPUB else ("AUDIO_BOOKS", "lydbog (online)")


def _fold(text: str) -> str:
    spelling = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa", "-": " ", ".": " ", ",": " "})
    return unicodedata.normalize("NFC", text).casefold().translate(spelling)
