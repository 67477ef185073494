"""What people do in Slack, sent to the bot as Slack sends it: signed over HTTP, or down a WebSocket."""

import asyncio
import hmac
import html
import json
import re
import secrets
import time
from contextlib import suppress
from urllib.parse import urlencode

import aiohttp

from bot.sandbox.block_kit import Invalid, Json
from bot.sandbox.slack import BOT_USER, GENERAL, SIGNING_SECRET, TEAM, SlackStandIn, as_delivered

_ACK_SECONDS = 3
_LINK = re.compile(r"https?://[^\s<>|]+")


class NotAcknowledged(Exception):
    pass


def signed(body: str, at: float | None = None) -> dict[str, str]:
    timestamp = str(int(at or time.time()))
    digest = hmac.digest(SIGNING_SECRET.encode(), f"v0:{timestamp}:{body}".encode(), "sha256").hex()
    kind = "application/json" if body.startswith("{") else "application/x-www-form-urlencoded"
    return {"X-Slack-Request-Timestamp": timestamp, "X-Slack-Signature": f"v0={digest}", "Content-Type": kind}


class People:
    def __init__(self, slack: SlackStandIn, session: aiohttp.ClientSession) -> None:
        self.bot_url = ""
        self.team = TEAM
        self.sockets = slack.socket_mode.sockets
        self._slack = slack
        self._session = session
        self._echoes: set[asyncio.Task[None]] = set()
        slack.on_event = self._echo

    async def command(self, user_id: str, line: str, channel: str = GENERAL) -> None:
        command, _, text = line.partition(" ")
        payload = {
            "command": command,
            "text": text,
            "team_id": self.team,
            "user_id": user_id,
            "channel_id": channel,
            "trigger_id": self._slack.trigger(user_id),
            "response_url": self._slack.response_url(user_id, channel),
        }
        if ack := await self._send("slash_commands", payload):
            self._slack.add_message(channel, ack, user_id)

    async def write(self, user_id: str, typed: str, channel: str, **more: object) -> Json:
        """Post a message, which can also have `files` or a `thread_ts`."""
        if _LINK.search(typed):
            await self.draft(user_id, typed)
        content = {"typed": typed, "text": self._as_posted(typed), "user": user_id, **more}
        message = self._slack.add_message(channel, content)
        if event := self._slack.message_event(message):
            await self.event(event)
        await self._share_links(message)
        return message

    async def draft(self, user_id: str, typed: str) -> Json:
        """Type a message without sending it."""
        draft = {"typed": typed, "user": user_id}
        await self._share_links(draft)
        return draft

    async def edit(self, message: Json, typed: str) -> None:
        message |= {"typed": typed, "text": self._as_posted(typed)}
        if event := self._slack.message_event(message, is_change=True):
            await self.event(event)

    async def shortcut(self, user_id: str, message: Json, callback_id: str = "find_book") -> None:
        """Choose a shortcut in a message's menu. An ephemeral message has none."""
        if message["only_for"] or callback_id not in self._slack.app.shortcuts:
            raise LookupError("The message's menu has no such shortcut")
        payload = self._interaction("message_action", user_id) | {
            "callback_id": callback_id,
            "channel": {"id": message["channel"]},
            "message_ts": message["ts"],
            "message": {"type": "message"} | as_delivered(message),
            "response_url": self._slack.response_url(user_id, message["channel"]),
        }
        await self._send("interactive", payload)

    async def click(
        self, user_id: str, surface: Json, block: Json, element: Json, option: Json | None = None
    ) -> None:
        """`surface` is the message, the unfurl or the view that holds the block."""
        action: Json = {name: element[name] for name in ("type", "action_id", "value") if name in element}
        action |= {"block_id": block.get("block_id", "auto")} | (
            {"selected_option": option} if option else {}
        )
        payload = self._interaction("block_actions", user_id) | {"actions": [action]}
        if channel := surface.get("channel"):
            container: Json = {"type": "message", "is_ephemeral": bool(surface["only_for"])}
            payload |= {"container": container, "channel": {"id": channel}}
            if url := surface.get("app_unfurl_url"):
                unfurl = {"is_app_unfurl": True, "app_unfurl_url": html.escape(url, quote=False)}
                origin = {"message_ts": surface["message_ts"], "attachment_id": surface["id"]}
                container |= {
                    "type": "message_attachment",
                    "channel_id": channel,
                    **unfurl,
                    **origin,
                }
                payload["app_unfurl"] = {"id": surface["id"], "blocks": surface["blocks"], **unfurl}
            elif not surface["only_for"]:
                payload["message"] = as_delivered(surface)
            payload["response_url"] = self._slack.response_url(user_id, channel, surface)
        else:
            payload |= {"container": {"type": "view", "view_id": surface["id"]}, "view": surface}
        await self._send("interactive", payload)

    async def submit(self, user_id: str, typed: dict[str, str | list[str]]) -> dict[str, str]:
        """Submit the open modal, with its other fields as they stand. Returns the errors that it shows."""
        view = self._slack.modals[user_id]
        values = {
            block["block_id"]: {
                block["element"]["action_id"]: _state(block["element"], typed.get(block["block_id"]))
            }
            for block in view["blocks"]
            if block["type"] == "input"
        }
        payload = self._interaction("view_submission", user_id) | {
            "view": view | {"state": {"values": values}}
        }
        ack = await self._send("interactive", payload)
        if ack.get("errors", {}).keys() - values.keys():
            raise Invalid("an error for a field that is not in the form")
        if ack.get("response_action") == "update":
            self._slack.show_modal(user_id, ack["view"], view["id"])
        elif not ack:
            self._slack.modals.pop(user_id, None)
        return dict(ack.get("errors", {}))

    async def event(self, event: Json, event_id: str | None = None, *, from_team: str | None = None) -> None:
        """In a shared channel, `team_id` can be that of the other workspace, which is `from_team`."""
        installation = {"enterprise_id": None, "team_id": self.team, "is_enterprise_install": False}
        envelope = {
            "type": "event_callback",
            "team_id": from_team or self.team,
            "authorizations": [installation | {"user_id": BOT_USER, "is_bot": True}],
            "event": event,
        }
        await self._send("events_api", envelope | {"event_id": event_id or f"Ev{secrets.token_hex(6)}"})

    async def open_home(self, user_id: str, event_id: str | None = None) -> None:
        await self.event({"type": "app_home_opened", "user": user_id, "tab": "home"}, event_id)

    def as_sent(self, line: str) -> str:
        """A typed line with Slack's escapes and mentions."""
        line = html.escape(line, quote=False)
        for user in self._slack.users.values():
            line = line.replace(f"@{user['name']}", f"<@{user['id']}|{user['name']}>")
        return line

    async def echoes_delivered(self) -> bool:
        """Wait for the events that the bot's own posts have caused. False if there were none."""
        pending = set(self._echoes)
        await asyncio.gather(*pending)
        self._echoes -= pending
        return bool(pending)

    def drop_echoes(self) -> None:
        for task in self._echoes:
            task.cancel()

    def _echo(self, event: Json) -> None:
        async def deliver() -> None:
            with suppress(NotAcknowledged):
                await self.event(event)

        if self.sockets or self.bot_url:
            task = asyncio.create_task(deliver())
            self._echoes.add(task)
            task.add_done_callback(self._echoes.discard)

    def _as_posted(self, typed: str) -> str:
        return _LINK.sub(r"<\g<0>>", self.as_sent(typed))

    async def _share_links(self, message: Json) -> None:
        app = self._slack.app
        domains = {url: domain for url in _LINK.findall(message["typed"]) if (domain := app.domain_of(url))}
        if domains and app.hears("link_shared"):
            is_member = BOT_USER in self._slack.members.get(message.get("channel", ""), ())
            await self.event(self._slack.unfurls.event(message, domains, is_member=is_member))

    def _interaction(self, kind: str, user_id: str) -> Json:
        user = {"id": user_id, "team_id": self._slack.users[user_id]["team_id"]}
        return {
            "type": kind,
            "team": {"id": self.team},
            "user": user,
            "trigger_id": self._slack.trigger(user_id),
        }

    async def _send(self, kind: str, payload: Json) -> Json:
        try:
            async with asyncio.timeout(_ACK_SECONDS):
                if self.sockets:
                    return await self._slack.socket_mode.send(kind, payload)
                return await self._over_http(kind, payload)
        except (TimeoutError, aiohttp.ClientError) as error:
            raise NotAcknowledged(type(error).__name__) from None

    async def _over_http(self, kind: str, payload: Json) -> Json:
        if kind == "events_api":
            body = json.dumps(payload)
        else:
            body = urlencode(payload if kind == "slash_commands" else {"payload": json.dumps(payload)})
        async with self._session.post(
            f"{self.bot_url}/slack/events", data=body, headers=signed(body)
        ) as reply:
            text = await reply.text()
        if reply.status != 200:
            raise NotAcknowledged(f"HTTP {reply.status}")
        return dict(json.loads(text)) if text.startswith("{") else {"text": text} if text else {}


def _state(element: Json, typed: str | list[str] | None) -> Json:
    offered = {option["value"]: option for option in element.get("options", ())}
    if element["type"] == "checkboxes":
        chosen = element.get("initial_options", []) if typed is None else [offered[value] for value in typed]
        return {"type": "checkboxes", "selected_options": chosen}
    if element["type"] == "static_select":
        return {
            "type": "static_select",
            "selected_option": offered[typed] if typed else element["initial_option"],
        }
    return {
        "type": element["type"],
        "value": (element.get("initial_value") if typed is None else typed) or None,
    }
