"""DBC's login and its FBI API. It knows a query by its name and answers the variables."""

import re
import secrets
from collections import deque
from collections.abc import Callable
from datetime import datetime, timedelta
from typing import Any

from aiohttp import web

from bot.sandbox import samples
from bot.sandbox.catalogue import Catalogue
from bot.sandbox.faults import Faults
from bot.sandbox.fbi_answers import Answers, cql_failure
from bot.sandbox.lender import Lender, Title

CLIENT_ID, CLIENT_SECRET, AGENCY_ID = "sample-client", "sample-client-secret", "790900"
_LIFETIME = 3600
_LARGEST_BODY = 10_000
# Each query's name in `faults`, which is also the name of its method in Answers.
_OPERATIONS = {
    "Search": "search",
    "Spelling": "spelling",
    "ByCql": "cql",
    "ById": "work",
    "ByIds": "works",
    "InSeries": "series",
    "Similar": "recommend",
}


class FbiStandIn:
    """The catalogue over HTTP, with a switch for each thing that DBC sets for a client."""

    def __init__(self, lender: Lender, cover_of: Callable[[Title], str | None]) -> None:
        self.faults = Faults()
        self.catalogue = Catalogue(lender, samples.catalogued())
        self.grants = {"password", "client_credentials"}
        self.grants_without_agency: set[str] = set()  # The login gives their tokens, and FBI refuses them.
        self.is_digital_only = False  # The search profile has no physical editions.
        self.tokens: dict[str, tuple[str, datetime]] = {}
        self.last_requests: deque[dict[str, Any]] = deque(maxlen=10)
        self._lender = lender
        self._cover_of = cover_of

    async def token(self, request: web.Request) -> web.Response:
        """The login's token endpoint."""
        form = await request.post()
        grant = str(form.get("grant_type"))

        def act(refusal: int | str | None) -> web.Response:
            if refusal or (form.get("client_id"), form.get("client_secret")) != (CLIENT_ID, CLIENT_SECRET):
                return _login_error("invalid_client", "Invalid client: client is invalid")
            if grant not in self.grants:
                return _login_error("unauthorized_client", "Unauthorized client: `grant_type` is invalid")
            if grant == "password" and {form.get("username"), form.get("password")} != {f"@{AGENCY_ID}"}:
                return _login_error("invalid_grant", "Invalid grant: user credentials are invalid")
            token = secrets.token_hex(20)
            self.tokens[token] = grant, self._lender.clock() + timedelta(seconds=_LIFETIME)
            return web.json_response({"access_token": token, "expires_in": _LIFETIME})

        return await self.faults.serve(request, "token", act)

    async def search(self, request: web.Request) -> web.Response:
        """The GraphQL endpoint, for every query."""
        if len(await request.read()) > _LARGEST_BODY:
            return web.Response(status=413, text="Payload Too Large")
        body = await request.json()
        self.last_requests.append(body)
        name = re.match(r"\s*query (\w+)", body["query"])
        if name is None or name[1] not in _OPERATIONS:
            return _bad_request("The sandbox does not know this query.")
        operation, variables = _OPERATIONS[name[1]], body["variables"]
        token = request.headers.get("Authorization", "").removeprefix("Bearer ")

        def act(refusal: int | str | None) -> web.Response:
            if denial := self._denial(token):
                return web.json_response({"statusCode": 403, "message": denial}, status=403)
            if operation in ("search", "cql") and not 1 <= variables["limit"] <= 100:
                return _bad_request("The limit must be from 1 to 100.")
            return web.json_response(self._reply(operation, variables, refusal))

        return await self.faults.serve(request, operation, act)

    def _denial(self, token: str) -> str | None:
        if token not in self.tokens:
            return "Unauthorized"
        grant, expires = self.tokens[token]
        if expires <= self._lender.clock():
            return "Unauthorized"
        if grant in self.grants_without_agency:
            return "Invalid client configuration. Missing agency in configuration for client."
        return None

    def _reply(self, operation: str, variables: dict[str, Any], refusal: int | str | None) -> dict[str, Any]:
        """The refusal "partial" loses a page's first work, "bad cql" is that, and any other loses all."""
        if operation == "cql" and refusal == "bad cql":
            return {"data": cql_failure(f"Unknown index at: ---> {variables['cql']}")}
        self.catalogue.refresh()
        answers = Answers(self.catalogue, self._cover_of, is_digital_only=self.is_digital_only)
        data = getattr(answers, operation)(variables)
        if refusal is None:
            return {"data": data}
        errors = [{"message": "Internal server error"}]
        if refusal != "partial" or operation not in ("search", "cql"):
            return {"data": None, "errors": errors}
        (page,) = data.values()
        page["works"][:1] = [None]
        return {"data": data, "errors": errors}


def _login_error(error: str, description: str) -> web.Response:
    return web.json_response({"error": error, "error_description": description}, status=400)


def _bad_request(message: str) -> web.Response:
    return web.json_response({"errors": [{"message": message}]}, status=400)
