"""The national library login: OAuth 2 with a form, single sign-on, and the real server's traps."""

import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from urllib.parse import parse_qsl, urlencode

from aiohttp import web

from bot.sandbox.faults import Faults
from bot.sandbox.lender import Borrower, Lender

CLIENT_ID, CLIENT_SECRET = "sample-login-client", "sample-login-secret"
PATH = "/login-service"
_COOKIE = "login_session"
_CODE_LIFETIME = timedelta(minutes=5)
_TRIES = 3
_PAGE = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><title>Library login (simulation)</title>'
    '<meta name="viewport" content="width=device-width, initial-scale=1">'
    "<style>body {{ font: 18px system-ui; margin: 12vh auto; max-width: 22em; padding: 0 1em }}"
    "input, button {{ font: inherit; display: block; margin: .3em 0 1em; padding: .4em .7em }}</style>"
    "<h1>Library login</h1><p>This is a simulation of the national library login. "
    "Use a sample card, never a real one.</p>{}</html>"
)
_FORM = (
    f'<form method="post" action="{PATH}/login">'
    '<label for="card">Card number</label><input id="card" name="card" autocomplete="off" required>'
    '<label for="pin">PIN</label><input id="pin" name="pin" type="password" autocomplete="off" required>'
    "<button>Log in</button></form>"
)


@dataclass
class IssuedToken:
    """Whose a token is, and until when. A client's own token has no borrower."""

    borrower: Borrower | None
    expires: datetime


@dataclass
class _Code:
    borrower: Borrower
    redirect_uri: str
    expires: datetime


@dataclass
class _Browser:
    borrower: Borrower | None = None
    asked: dict[str, str] = field(default_factory=dict)
    failures: int = 0


class LoginStandIn:
    """Logs in the lender's borrowers by card and PIN.

    As a fault, a number is an HTTP status and a text is an OAuth error: authorize sends it to the callback,
    token gives it with 400, and userinfo and revoke with 200. "empty" is a 200 with {}.
    """

    def __init__(self, lender: Lender) -> None:
        self.faults = Faults()
        self.redirect_uris: set[str] = set()
        self.token_lifetime = timedelta(days=1)
        self.tokens: dict[str, IssuedToken] = {}
        self.grants_client_credentials = True
        self.privileges: dict[str, list[str]] = {}  # By card.
        self._lender = lender
        self._codes: dict[str, _Code] = {}
        self._browsers: dict[str, _Browser] = {}

    def routes(self) -> list[web.RouteDef]:
        return [
            web.get(f"{PATH}/oauth/authorize", self._authorize),
            web.get(f"{PATH}/login", self._form),
            web.post(f"{PATH}/login", self._submit),
            web.post(f"{PATH}/oauth/token", self._token),
            web.get(f"{PATH}/userinfo", self._userinfo),
            web.delete(f"{PATH}/oauth/revoke", self._revoke),
        ]

    def issue(self, borrower: Borrower | None) -> str:
        """A live token, without a browser. With None, it is the client's own."""
        value = secrets.token_hex(20)
        self.tokens[value] = IssuedToken(borrower, self._lender.clock() + self.token_lifetime)
        return value

    def live_token(self, request: web.Request) -> IssuedToken | None:
        """The request's bearer token, unless it is unknown, revoked or lapsed."""
        scheme, _, value = request.headers.get("Authorization", "").partition(" ")
        token = self.tokens.get(value) if scheme == "Bearer" else None
        return token if token and token.expires > self._lender.clock() else None

    async def _serve(
        self,
        request: web.Request,
        operation: str,
        answer: Callable[[], web.Response],
        refuse: Callable[[str], web.Response],
    ) -> web.Response:
        def act(trouble: int | str | None) -> web.Response:
            if trouble is None:
                return answer()
            if isinstance(trouble, int):
                return web.Response(status=trouble)
            return web.json_response({}) if trouble == "empty" else refuse(trouble)

        return await self.faults.serve(request, operation, act)

    async def _authorize(self, request: web.Request) -> web.Response:
        return await self._serve(
            request,
            "authorize",
            lambda: self._client_error(request.query) or self._admit(request),
            lambda error: self._client_error(request.query) or _to_callback(request.query, error=error),
        )

    def _client_error(self, asked: Mapping[str, str]) -> web.Response | None:
        if asked.get("client_id") != CLIENT_ID or asked.get("redirect_uri") not in self.redirect_uris:
            return _error("invalid_client")
        if asked.get("response_type") != "code":
            return _error("unsupported_response_type")
        return None

    def _admit(self, request: web.Request) -> web.Response:
        key = request.cookies.get(_COOKIE, "")
        if key not in self._browsers:
            key = secrets.token_hex(16)
        browser = self._browsers.setdefault(key, _Browser())
        if browser.borrower and not request.query.get("force_login"):
            code = secrets.token_hex(20)
            expires = self._lender.clock() + _CODE_LIFETIME
            self._codes[code] = _Code(browser.borrower, request.query["redirect_uri"], expires)
            return _to_callback(request.query, code=code)
        browser.asked = dict(request.query)
        response = _redirect(f"{PATH}/login")
        response.set_cookie(_COOKIE, key, path=PATH, httponly=True)
        return response

    async def _form(self, request: web.Request) -> web.Response:
        warning = '<p role="alert">The card number or PIN is wrong.</p>' if "error" in request.query else ""
        return _page(warning + _FORM)

    async def _submit(self, request: web.Request) -> web.Response:
        typed = dict(parse_qsl(await request.text()))
        browser = self._browsers.get(request.cookies.get(_COOKIE, ""))
        if browser is None:
            return _page("<p>No login was started in this browser.</p>", 400)
        borrower = self._lender.borrowers.get(typed.get("card", ""))
        if borrower and borrower.pin == typed.get("pin") and browser.failures < _TRIES:
            browser.borrower, browser.failures = borrower, 0
            return _redirect(f"{PATH}/oauth/authorize?{urlencode(browser.asked | {'force_login': ''})}")
        browser.failures += 1
        if browser.failures >= _TRIES:
            return _page("<p>There have been too many tries.</p>", 429)
        return _redirect(f"{PATH}/login?error=bonfd")

    async def _token(self, request: web.Request) -> web.Response:
        asked = dict(parse_qsl(await request.text()))
        return await self._serve(request, "token", lambda: self._grant(asked), _error)

    def _grant(self, asked: dict[str, str]) -> web.Response:
        # The real server wants a secret, and does not compare it.
        if asked.get("client_id") != CLIENT_ID or not asked.get("client_secret"):
            return _error("invalid_client")
        if asked.get("grant_type") == "client_credentials" and self.grants_client_credentials:
            return self._granted(None)
        if asked.get("grant_type") != "authorization_code":
            return _error("unauthorized_client")
        code = self._codes.pop(asked.get("code", ""), None)
        if code is None or code.expires <= self._lender.clock():
            return _error("invalid_grant")
        if code.redirect_uri != asked.get("redirect_uri"):
            return _error("invalid_request")
        return self._granted(code.borrower)

    def _granted(self, borrower: Borrower | None) -> web.Response:
        seconds = int(self.token_lifetime.total_seconds()) - 1
        token = self.issue(borrower)
        return web.json_response({"access_token": token, "token_type": "Bearer", "expires_in": seconds})

    async def _userinfo(self, request: web.Request) -> web.Response:
        def answer() -> web.Response:
            if "Authorization" not in request.headers:
                return web.Response(status=401)
            token = self.live_token(request)
            if token is None:
                return _error("server_error", 503)
            if token.borrower is None:
                return web.json_response({})
            return web.json_response({"attributes": self._attributes(token.borrower)})

        return await self._serve(request, "userinfo", answer, lambda error: _error(error, 200))

    def _attributes(self, borrower: Borrower) -> dict[str, object]:
        municipality = borrower.municipality
        has_agency = municipality is not None and len(municipality) <= 3
        attributes: dict[str, object] = {
            "serviceStatus": {"borchk": "ok", "culr": "ok"},
            "cpr": borrower.card,
            "userId": borrower.card,
            "pincode": borrower.pin,
            "agencies": [{"agencyId": "790900", "userId": borrower.card, "userIdType": "CPR"}],
            "municipality": municipality,
            "municipalityAgencyId": f"7{municipality:0>3}00" if has_agency else None,
            "blocked": borrower.blocked,
            "userPrivilege": self.privileges.get(borrower.card, []),
            "idpUsed": "borchk",
        }
        if borrower.unique_id is not None:
            attributes["uniqueId"] = borrower.unique_id
        return attributes

    async def _revoke(self, request: web.Request) -> web.Response:
        def answer() -> web.Response:
            value = request.query.get("access_token")
            if not value:
                return web.json_response({"error": "no valid access_token"})
            return web.json_response({"count": 1 if self.tokens.pop(value, None) else 0})

        return await self._serve(request, "revoke", answer, lambda error: _error(error, 200))


def _error(error: str, status: int = 400) -> web.Response:
    return web.json_response({"error": error, "error_description": "The request failed."}, status=status)


def _page(content: str, status: int = 200) -> web.Response:
    return web.Response(status=status, text=_PAGE.format(content), content_type="text/html")


def _redirect(location: str) -> web.Response:
    return web.Response(status=302, headers={"Location": location})


def _to_callback(asked: Mapping[str, str], **result: str) -> web.Response:
    if "state" in asked:
        result["state"] = asked["state"]
    return _redirect(f"{asked['redirect_uri']}?{urlencode(result)}")
