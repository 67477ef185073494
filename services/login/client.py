"""The login's OAuth 2 calls as typed methods."""

from urllib.parse import urlencode

import aiohttp

from services.clock import Clock, system_clock
from services.login import replies
from services.login.replies import SERVICE, Identity, Token
from services.upstream import DEFAULT_LIMITS, Limits, Upstream

# What to ask DBC to give the client. None of them holds a CPR number or a PIN.
ATTRIBUTES = ("uniqueId", "municipality", "municipalityAgencyId", "blocked", "userPrivilege")


class Login:
    """Sends a patron to the national login, and learns who came back."""

    def __init__(
        self,
        session: aiohttp.ClientSession,
        url: str,
        *,
        client_id: str,
        client_secret: str,
        redirect_uri: str,
        limits: Limits = DEFAULT_LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self.url = url.rstrip("/")
        self.redirect_uri = redirect_uri
        self.upstream = Upstream(SERVICE, session, limits, clock)
        self._client_id = client_id
        self._client_secret = client_secret
        self._clock = clock

    def authorize_url(self, state: str, *, agency: str | None, force_login: bool) -> str:
        """Where to send the browser. Without `force_login`, whoever last used it comes back unasked."""
        query = {
            "response_type": "code",
            "client_id": self._client_id,
            "redirect_uri": self.redirect_uri,
            "state": state,
        }
        if agency:
            query["agency"] = agency
        if force_login:  # Any value forces it, even 0.
            query["force_login"] = "1"
        return f"{self.url}/oauth/authorize?{urlencode(query)}"

    async def redeem(self, code: str) -> Token:
        """Exchange the callback's code for the patron's token. A code works once, so it is sent once."""
        grant = {"grant_type": "authorization_code", "code": code, "redirect_uri": self.redirect_uri}
        return await self._token(grant, retries=0)

    async def client_token(self) -> Token:
        """A token with no patron, if DBC allows the client one."""
        return await self._token({"grant_type": "client_credentials"}, retries=None)

    async def identify(self, token_value: str) -> Identity:
        """Who holds the token. An unknown or lapsed token looks like an outage."""
        headers = {"Authorization": f"Bearer {token_value}"}
        return await self.upstream.call("userinfo", f"{self.url}/userinfo", None, headers, replies.identity)

    async def revoke(self, token_value: str) -> None:
        """End the token. The browser stays signed in."""
        # The login ignores a token in a header here.
        url = f"{self.url}/oauth/revoke?{urlencode({'access_token': token_value})}"
        await self.upstream.call("revoke", url, None, {}, replies.revocation, method="DELETE")

    async def probe(self, agency: str | None) -> None:
        """Raise unless the login knows the client id and the redirect URI. The secret is not checked."""
        url = self.authorize_url("probe", agency=agency, force_login=True)
        await self.upstream.call("authorize", url, None, {}, replies.redirection)

    async def _token(self, grant: dict[str, str], *, retries: int | None) -> Token:
        form = grant | {"client_id": self._client_id, "client_secret": self._client_secret}
        asked_at = self._clock()
        return await self.upstream.call(
            "token",
            f"{self.url}/oauth/token",
            urlencode(form).encode(),
            {"Content-Type": "application/x-www-form-urlencoded"},
            lambda status, content: replies.token(status, content, asked_at),
            retries=retries,
        )
