"""Slack's Web API and response URLs, over one connection pool. Nothing is sent twice."""

import asyncio
import json
import logging
import re
import time
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any, TypeVar

import aiohttp
from async_lru import alru_cache
from slack_sdk.errors import SlackApiError
from slack_sdk.web.async_client import AsyncWebClient
from slack_sdk.web.async_slack_response import AsyncSlackResponse

from handlers.views.fallbacks import shortened, without_images
from handlers.views.kit import Json, Screen
from model.patrons import SlackProfile
from services.courier import DeliveryInDoubt, NotDelivered, Unreachable
from services.upstream import NOT_CONNECTED, why_not_connected

log = logging.getLogger(__name__)
T = TypeVar("T")

SLACK_ERRORS = (NotDelivered, DeliveryInDoubt)
BAD_TOKEN = {
    *("invalid_auth", "not_authed", "not_allowed_token_type", "missing_scope"),
    *("account_inactive", "token_revoked", "token_expired"),
}
_TIMEOUT = 8
_SHORTER_SIZES = (12_000, 4_000)  # Slack names no limit. It is reported near 13,200 characters.
_POINTER = re.compile(r"json-pointer:(/[\w/]*)")
_MAY_HAVE_WORKED = {"fatal_error", "internal_error", "request_timeout", "service_unavailable"}
_ABOUT_THE_PERSON = {
    *("user_disabled", "user_not_found", "user_not_visible"),
    *("channel_not_found", "messages_tab_disabled", "cannot_dm_bot"),
}
_NOT_FULL_MEMBER = ("deleted", "is_bot", "is_restricted", "is_ultra_restricted", "is_stranger")


class FailedAtSlack(DeliveryInDoubt):
    """Slack answered with a fault of its own, so the message has probably not arrived."""


@dataclass(frozen=True)
class Person:
    """A Slack user, as users.info describes them."""

    name: str
    profile: SlackProfile
    is_full_member: bool
    teams: frozenset[str]

    @classmethod
    def of(cls, user: Json) -> "Person":
        names = dict.fromkeys(filter(None, (user.get("real_name"), user.get("name") and f"@{user['name']}")))
        teams = [user.get("team_id"), *(user.get("enterprise_user") or {}).get("teams", ())]
        return cls(
            name=" · ".join(names) or user["id"],
            profile=SlackProfile(user.get("tz"), user.get("locale"), bool(user.get("deleted"))),
            is_full_member=not any(map(user.get, _NOT_FULL_MEMBER)),
            teams=frozenset(filter(None, teams)),
        )


class Slack:
    def __init__(self, session: aiohttp.ClientSession, token: str, api_url: str) -> None:
        # The SDK's default handler posts again after a dropped connection.
        self.client = AsyncWebClient(token, base_url=api_url, session=session, retry_handlers=[])
        self.client.proxy = None  # The session chooses the proxy. The SDK's own choice ignores NO_PROXY.
        self._session = session
        self._no_people_until = 0.0
        self._person = alru_cache(maxsize=2000, ttl=300)(self._fetch_person)
        self.identity = alru_cache(maxsize=1)(self._fetch_identity)

    async def person(self, user_id: str, *, fresh: bool = False) -> Person | None:
        """None when Slack cannot say."""
        if fresh:
            self.forget(user_id)
        try:
            return await self._person(user_id)
        except SLACK_ERRORS:
            return None

    def forget(self, user_id: str) -> None:
        self._person.cache_invalidate(user_id)

    async def socket_address(self, app_token: str) -> str:
        return str((await _typed(self.client.apps_connections_open(app_token=app_token)))["url"])

    async def is_member(self, channel: str, user_id: str) -> bool:
        return await self._any("conversations.members", "members", user_id.__eq__, channel=channel, limit=500)

    async def has_message(self, user_id: str, key: str, since: datetime) -> bool:
        dm = await self.read("conversations.open", users=user_id)
        return await self._any(
            "conversations.history",
            "messages",
            lambda message: message.get("metadata", {}).get("event_payload", {}).get("key") == key,
            channel=dm["channel"]["id"],
            oldest=f"{since.timestamp():.6f}",
            include_all_metadata="true",
            limit=200,
        )

    async def post(self, channel: str, screen: Screen, key: str | None = None) -> None:
        message: Json = {"channel": channel, "text": screen.text, "blocks": screen.blocks, "parse": "none"}
        # Slack would otherwise fetch the addresses in it, and those open books.
        message |= {"unfurl_links": False, "unfurl_media": False}
        if key:
            message["metadata"] = {"event_type": "library_reminder", "event_payload": {"key": key}}
        await self.write("chat.postMessage", message)

    async def publish(self, user_id: str, home: Json) -> None:
        await self.write("views.publish", {"user_id": user_id, "view": home})

    async def respond(self, url: str, screen: Screen, *, replace: bool, metadata: Json | None = None) -> None:
        async def send(message: Json) -> None:
            async with self._session.post(url, json=message, allow_redirects=False) as reply:
                text = await reply.text(errors="replace")
            if reply.status == 200 and not re.search(r'"ok": ?false|invalid_blocks', text):
                return
            named = re.search(r'^([a-z_]{1,40})$|"error": ?"([a-z_]{1,40})"', text.strip())
            code = (named[1] or named[2]) if named else f"HTTP {reply.status}"
            _log_refusal("response_url", code, text)
            # How a response URL reports a bad cover is not documented, so a bare 500 counts too.
            if "invalid_blocks" in text or (reply.status == 500 and without_images(message) != message):
                raise NotDelivered("invalid_blocks")
            if code == "msg_blocks_too_long":
                raise NotDelivered(code)
            raise _failure(reply.status, code, reply.headers)

        message: Json = {"text": screen.text, "blocks": screen.blocks, "replace_original": replace}
        message |= {"metadata": metadata} if metadata else {}  # A reminder in doubt is known by it.
        message |= {"unfurl_links": False, "unfurl_media": False}  # An answer in a DM lasts, as a post does.
        await _send_with_fallbacks(
            "response_url", send, message | {"response_type": "ephemeral", "parse": "none"}
        )

    async def write(self, method: str, arguments: Json) -> AsyncSlackResponse:
        async def send(body: Json) -> AsyncSlackResponse:
            try:
                return await self.client.api_call(method, json=body)
            except SlackApiError as error:
                if isinstance(error.response, AsyncSlackResponse) and isinstance(error.response.data, dict):
                    _log_refusal(method, error.response.data.get("error"), str(error.response.data))
                raise

        return await _send_with_fallbacks(method, send, arguments)

    async def read(self, method: str, **arguments: object) -> AsyncSlackResponse:
        return await _typed(self.client.api_call(method, params=arguments))

    async def _any(self, method: str, field: str, test: Callable[[Any], bool], **arguments: object) -> bool:
        while True:
            page = await self.read(method, **arguments)
            if any(map(test, page[field] or ())):
                return True
            arguments["cursor"] = (page["response_metadata"] or {}).get("next_cursor")
            if not arguments["cursor"]:
                return False

    async def _fetch_person(self, user_id: str) -> Person:
        if time.monotonic() < self._no_people_until:
            raise NotDelivered("ratelimited")
        try:
            return Person.of((await self.read("users.info", user=user_id, include_locale="true"))["user"])
        except NotDelivered as error:
            if error.retry_after:
                self._no_people_until = time.monotonic() + error.retry_after.total_seconds()
            raise

    async def _fetch_identity(self) -> AsyncSlackResponse:
        return await self.read("auth.test")


async def _send_with_fallbacks(method: str, send: Callable[[Json], Awaitable[T]], body: Json) -> T:
    """What Slack has refused for a cover or for its size is sent again, without covers or shorter."""
    sizes = list(_SHORTER_SIZES)
    while True:
        try:
            return await _typed(send(body))
        except NotDelivered as error:
            if str(error) in ("invalid_blocks", "invalid_arguments") and without_images(body) != body:
                log.warning("%s: the covers are dropped after %s", method, error)
                body = without_images(body)
            elif str(error) == "msg_blocks_too_long" and sizes and "blocks" in body:
                body = shortened(body, sizes.pop(0))
            else:
                raise


def _log_refusal(method: str, code: str | None, reply: str) -> None:
    """Slack's reasons can quote the text, so only the place that they point to is logged."""
    log.warning("Slack refused %s: %s %s", method, code, " ".join(sorted(set(_POINTER.findall(reply)))))


async def _typed(call: Awaitable[T]) -> T:
    try:
        async with asyncio.timeout(_TIMEOUT):
            return await call
    except SlackApiError as error:
        reply = error.response
        if not isinstance(reply, AsyncSlackResponse):
            raise DeliveryInDoubt("unreadable reply") from None
        reason = reply.data.get("error") if isinstance(reply.data, dict) else None
        raise _failure(reply.status_code, reason, reply.headers) from None
    except NOT_CONNECTED as error:
        raise NotDelivered(why_not_connected(error)) from None
    except TimeoutError:
        raise DeliveryInDoubt("timed out") from None
    except (aiohttp.ClientError, OSError, json.JSONDecodeError):
        raise DeliveryInDoubt("connection lost") from None


def _failure(status: int, reason: str | None, headers: Mapping[str, str]) -> Exception:
    if status == 429 or reason == "ratelimited":
        seconds = headers.get("Retry-After", "")
        return NotDelivered(
            "ratelimited", timedelta(seconds=max(int(seconds), 1) if seconds.isdecimal() else 30)
        )
    if status >= 500 or reason is None or reason in _MAY_HAVE_WORKED:
        return FailedAtSlack(reason or f"HTTP {status}")
    return Unreachable(reason) if reason in _ABOUT_THE_PERSON else NotDelivered(reason)
