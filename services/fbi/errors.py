"""FBI's refusals, and the reading of an HTTP reply that may be one."""

import json
from typing import TypeVar

from services.fbi.fields import field
from services.upstream import MalformedReply, UpstreamError

E = TypeVar("E", bound=UpstreamError)

SERVICE = "FBI"
_LONGEST_DETAIL = 500


class FbiRefusal(UpstreamError):
    """FBI, or DBC's login, did not accept our credentials or our query."""


class AccessDenied(FbiRefusal):
    """The refusal was of who we are, and not of what we asked."""


def with_detail(error: E, message: str) -> E:
    """Attach FBI's own words. They can quote a query, so they stay out of the error's text."""
    error.detail = message[:_LONGEST_DETAIL]
    return error


def message_in(reply: object) -> str:
    """What went wrong, in the words of the gateway, the login or GraphQL."""
    messages = [field(reply, name, str) for name in ("message", "error", "error_description")]
    messages += [field(error, "message", str) for error in field(reply, "errors", list)]
    return "; ".join(dict.fromkeys(filter(None, messages)))


def json_or_error(status: int, content: bytes) -> dict[str, object]:
    """The JSON object in a successful reply."""
    try:
        reply = json.loads(content)
    except (ValueError, RecursionError):
        reply = None
    if status in (401, 403):
        raise with_detail(AccessDenied(SERVICE, f"HTTP {status}"), message_in(reply))
    if status == 400:
        raise with_detail(FbiRefusal(SERVICE, f"HTTP {status}"), message_in(reply))
    if status != 200 or not isinstance(reply, dict):
        raise with_detail(MalformedReply(SERVICE, f"HTTP {status}, no JSON result"), message_in(reply))
    return reply
