"""Reads the login's replies into typed values and errors."""

import json
import re
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from services.upstream import Fault, MalformedReply, UpstreamError

SERVICE = "Login"
_ABOUT_CLIENT = frozenset(
    {
        "invalid_client",
        "invalid_request",  # Its answer to a redirect URI that differs.
        "invalid_scope",
        "unauthorized_client",
        "unsupported_grant_type",
        "unsupported_response_type",
    }
)
_KNOWN_ERRORS = _ABOUT_CLIENT | {"access_denied", "invalid_grant", "invalid_token"}
_ASSUMED_SECONDS = 3600
_MOST_SECONDS = 366 * 86400


class LoginRefusal(UpstreamError):
    """The login said no. `error` is OAuth's name for the cause, "not_revoked" or "unknown"."""

    def __init__(self, error: str) -> None:
        super().__init__(SERVICE, error)
        self.error = error

    @property
    def is_about_client(self) -> bool:
        """Whether the settings are at fault, so that logging in again will not help."""
        return self.error in _ABOUT_CLIENT


@dataclass(frozen=True)
class Token:
    """An access token. It cannot be refreshed."""

    value: str = field(repr=False)
    expires_at: datetime


@dataclass(frozen=True)
class Identity:
    """Who logged in. The rest of the reply is dropped, since it can hold the CPR number and the PIN."""

    unique_id: str | None = field(repr=False)
    municipality: str | None
    municipality_agency: str | None
    blocked: bool
    privileges: tuple[str, ...]


def token(status: int, content: bytes, asked_at: datetime) -> Token:
    """The token in a reply, with its life counted from when it was asked for."""
    reply = _result(status, content)
    value, seconds = reply.get("access_token"), reply.get("expires_in")
    if not isinstance(value, str) or not re.fullmatch(r"[!-~]+", value):
        raise MalformedReply(SERVICE, "no token")
    if not isinstance(seconds, int):
        seconds = _ASSUMED_SECONDS
    seconds = min(max(seconds, 0), _MOST_SECONDS)
    return Token(value, asked_at + timedelta(seconds=seconds))


def identity(status: int, content: bytes) -> Identity:
    """The few attributes that we use from /userinfo."""
    if status == 401:
        raise LoginRefusal("invalid_token")
    reply = _result(status, content)
    attributes = reply.get("attributes")
    if reply.get("error") or not isinstance(attributes, dict):
        raise MalformedReply(SERVICE, "no attributes")
    unique_id, privileges = attributes.get("uniqueId"), attributes.get("userPrivilege")
    if not isinstance(unique_id, str | None):
        raise MalformedReply(SERVICE, "uniqueId is not text")
    if not isinstance(privileges, list):
        privileges = []
    return Identity(
        unique_id=unique_id or None,
        municipality=_number(attributes.get("municipality")),
        municipality_agency=_number(attributes.get("municipalityAgencyId")),
        blocked=attributes.get("blocked") in (True, "true"),
        privileges=tuple(each for each in privileges if isinstance(each, str)),
    )


def revocation(status: int, content: bytes) -> None:
    """Raise unless the token is gone. A count of 0 means that it was gone already."""
    reply = _result(status, content)
    if reply.get("error"):
        raise LoginRefusal("not_revoked")
    if not isinstance(reply.get("count"), int):
        raise MalformedReply(SERVICE, "no count")


def redirection(status: int, content: bytes) -> None:
    """Raise unless a browser would have been sent on to the form."""
    if status not in (302, 303):
        _result(status, content)
        raise MalformedReply(SERVICE, "no redirect")


def _result(status: int, content: bytes) -> dict[str, object]:
    try:
        reply = json.loads(content)
    except (ValueError, RecursionError):
        reply = None
    if not isinstance(reply, dict):
        raise MalformedReply(SERVICE, f"HTTP {status}, no JSON result")
    error = reply.get("error")
    if status in (400, 401, 403) and isinstance(error, str):
        raise LoginRefusal(error if error in _KNOWN_ERRORS else "unknown")
    if error == "server_error" and status != 200:
        # It also answers so for a token that it does not know, which must not pause everyone's login.
        raise Fault(SERVICE, f"HTTP {status}, server_error")
    if status != 200:
        raise MalformedReply(SERVICE, f"HTTP {status}")
    return reply


def _number(value: object) -> str | None:
    text = str(value).strip()
    return text if text.isascii() and text.isdigit() else None
