"""Calls FBI, with a token that is fetched, kept and renewed."""

import asyncio
import json
from datetime import datetime, timedelta
from urllib.parse import urlencode

import aiohttp

from model.catalogue import Medium
from services.clock import Clock, system_clock
from services.fbi import query
from services.fbi.query import SERVICE, Hits
from services.upstream import DEFAULT_LIMITS, Limits, MalformedReply, Upstream, UpstreamError


class FbiRefusal(UpstreamError):
    """FBI, or DBC's login, did not accept our credentials or our query."""


class Fbi:
    def __init__(
        self,
        session: aiohttp.ClientSession,
        url: str,
        *,
        token_url: str,
        client_id: str,
        client_secret: str,
        agency_id: str,
        limits: Limits = DEFAULT_LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self._url = url
        self._token_url = token_url
        self._login = {
            "grant_type": "password",
            "client_id": client_id,
            "client_secret": client_secret,
            "username": f"@{agency_id}",
            "password": f"@{agency_id}",
        }
        self._upstream = Upstream(SERVICE, session, limits, clock)
        self._clock = clock
        self._token: tuple[str, datetime] | None = None
        self._renewing = asyncio.Lock()

    async def search(
        self, text: str, medium: Medium | None = None, *, offset: int = 0, limit: int = 10
    ) -> Hits:
        """Works that match a title or an author, with their e-books and audiobooks."""
        body = query.request(text, medium, offset, limit)
        token = await self._valid_token()
        try:
            return await self._search(body, medium, token)
        except FbiRefusal:  # A token can be revoked before its time.
            return await self._search(body, medium, await self._valid_token(refused=token))

    async def _search(self, body: bytes, medium: Medium | None, token: str) -> Hits:
        headers = {"Authorization": f"Bearer {token}", "Content-Type": "application/json"}
        return await self._upstream.call(
            "search", self._url, body, headers, lambda *reply: query.hits(_json(*reply), medium)
        )

    async def _valid_token(self, refused: str | None = None) -> str:
        async with self._renewing:
            if self._token is None or self._token[0] == refused or self._token[1] <= self._clock():
                headers = {"Content-Type": "application/x-www-form-urlencoded"}
                body = urlencode(self._login).encode()
                self._token = await self._upstream.call(
                    "token", self._token_url, body, headers, self._read_token
                )
            return self._token[0]

    def _read_token(self, status: int, content: bytes) -> tuple[str, datetime]:
        reply = _json(status, content)
        token, lifetime = reply.get("access_token"), reply.get("expires_in")
        if not isinstance(token, str) or not token or not token.isprintable():
            raise MalformedReply(SERVICE, "no token")
        seconds = min(lifetime, 86400) if isinstance(lifetime, int) else 3600
        return token, self._clock() + timedelta(seconds=max(seconds, 0) * 0.9)


def _json(status: int, content: bytes) -> dict[str, object]:
    try:
        reply = json.loads(content)
    except (ValueError, RecursionError):
        reply = None
    if status in (400, 401, 403):
        raise FbiRefusal(SERVICE, f"HTTP {status}", detail=query.complaint(reply))
    if status != 200 or not isinstance(reply, dict):
        raise MalformedReply(SERVICE, f"HTTP {status}, no JSON result", detail=query.complaint(reply))
    return reply
