"""Fetches, keeps and renews the token, by whichever grant DBC has enabled for our client."""

import asyncio
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import partial
from urllib.parse import urlencode

from services.clock import Clock
from services.fbi.errors import SERVICE, FbiRefusal, json_or_error, with_detail
from services.upstream import MalformedReply, Upstream

# The password grant comes first, since it names the library and so gives the right catalogue.
_GRANTS = ("password", "client_credentials")


@dataclass(frozen=True)
class Token:
    """An access token, and the grant that gave it."""

    value: str = field(repr=False)
    grant: str
    expires: datetime


class Tokens:
    """The one token that all calls share."""

    def __init__(
        self, upstream: Upstream, url: str, client_id: str, client_secret: str, agency_id: str, clock: Clock
    ) -> None:
        self._upstream = upstream
        self._url = url
        self._client = {"client_id": client_id, "client_secret": client_secret}
        self._library = {"username": f"@{agency_id}", "password": f"@{agency_id}"}
        self._clock = clock
        self._token: Token | None = None
        self._renewing = asyncio.Lock()

    async def valid(self, refused: Token | None = None) -> Token:
        """The current token, or a new one if it has run out or is the one that was refused."""
        async with self._renewing:
            if self._token is None or self._token is refused or self._token.expires <= self._clock():
                self._token = await self._fetch_by_either(self._token.grant if self._token else _GRANTS[0])
            return self._token

    async def by_other_grant(self, refused: Token) -> Token | None:
        """A token from the grant that did not give this one, or None if the login refuses that grant."""
        async with self._renewing:
            if self._token is None or self._token.grant == refused.grant:
                try:
                    self._token = await self._fetch(_other(refused.grant))
                except FbiRefusal:
                    return None
            return self._token

    async def _fetch_by_either(self, preferred: str) -> Token:
        refusals: dict[str, FbiRefusal] = {}
        for grant in (preferred, _other(preferred)):
            try:
                return await self._fetch(grant)
            except FbiRefusal as refusal:
                refusals[grant] = refusal
        details = [f"{grant}: {refusal.detail}" for grant, refusal in refusals.items() if refusal.detail]
        raise with_detail(FbiRefusal(SERVICE, refusals[preferred].reason), ". ".join(details))

    async def _fetch(self, grant: str) -> Token:
        form = {"grant_type": grant, **self._client, **(self._library if grant == "password" else {})}
        headers = {"Content-Type": "application/x-www-form-urlencoded"}
        body = urlencode(form).encode()
        return await self._upstream.call("token", self._url, body, headers, partial(self._read, grant))

    def _read(self, grant: str, status: int, content: bytes) -> Token:
        reply = json_or_error(status, content)
        value, lifetime = reply.get("access_token"), reply.get("expires_in")
        if not isinstance(value, str) or not value or not value.isprintable():
            raise MalformedReply(SERVICE, "no token")
        seconds = min(lifetime, 86400) if isinstance(lifetime, int) else 3600
        return Token(value, grant, self._clock() + timedelta(seconds=max(seconds, 0) * 0.9))


def _other(grant: str) -> str:
    return next(each for each in _GRANTS if each != grant)
