"""A Slack workspace as a bot sees it: the Web API and response URLs."""

import itertools
import json
import secrets
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta

from aiohttp import web

from bot.sandbox import block_kit
from bot.sandbox.block_kit import ApiError, Invalid, Json, with_ids
from bot.sandbox.faults import Faults
from bot.sandbox.slack_app import App
from bot.sandbox.socket_mode import SocketStandIn
from bot.sandbox.unfurls import Unfurls

TEAM, GENERAL, SUPPORT = "T0SANDBOX", "C0GENERAL", "C0SUPPORT"
BOT_TOKEN, APP_TOKEN, SIGNING_SECRET = "xoxb-sandbox", "xapp-sandbox", "sandbox-signing-secret"
BOT_USER, BOT_ID = "U0LIBRARYBOT", "B0"
LANGUAGES = ("de", "en", "es", "fr", "it", "ja", "ko", "pt", "ru", "zh")
_SCOPE_OF = {
    "chat.postMessage": "chat:write",
    "chat.unfurl": "links:write",
    "conversations.open": "im:write",
    "conversations.history": "im:history",
    "conversations.members": "groups:read",
    "users.info": "users:read",
    "users.list": "users:read",
}


@dataclass
class _ResponseUrl:
    user_id: str
    channel: str
    source: Json | None
    expires: datetime
    uses: int = 0


def as_delivered(message: Json) -> Json:
    """A message as an app is given it."""
    names = ("user", "bot_id", "ts", "thread_ts", "text", "blocks", "metadata", "attachments", "files")
    content = {name: message[name] for name in names if name in message}
    return content | ({"subtype": "file_share"} if "files" in message else {})


def _as_asked(user: Json, asked: Json) -> Json:
    hidden = "" if asked.get("include_locale") else "locale"
    return {name: value for name, value in user.items() if name != hidden}


class SlackStandIn:
    def __init__(self, clock: Callable[[], datetime]) -> None:
        self.faults = Faults()
        self.socket_mode = SocketStandIn(self.faults)
        self.is_org_wide = False
        self.url = ""
        self.app = App()
        self.unfurls = Unfurls()
        self.page_size = 100
        self.refuses_images = False
        self.longest_message = 13_200
        self.users: dict[str, Json] = {}
        self.members: dict[str, list[str]] = {GENERAL: [], SUPPORT: [BOT_USER]}
        self.messages: defaultdict[str, list[Json]] = defaultdict(list)
        self.modals: dict[str, Json] = {}
        self.homes: dict[str, Json] = {}
        self.rejected: list[str] = []  # What the bot sent that no working bot would.
        self.on_show: Callable[[str, Json], None] = lambda user_id, shown: None
        self.on_publish: Callable[[str, Json], None] = lambda user_id, home: None
        self.on_event: Callable[[Json], None] = lambda event: None  # For what the bot itself has caused.
        self._clock = clock
        self._serial = itertools.count(1)
        self._triggers: dict[str, tuple[str, datetime]] = {}
        self._response_urls: dict[str, _ResponseUrl] = {}
        self._methods: dict[str, Callable[[Json], Json]] = {
            "auth.test": self._identity,
            "apps.connections.open": lambda _: {"url": self.socket_mode.address(self.url)},
            "users.info": lambda asked: {"user": _as_asked(self._user(asked["user"]), asked)},
            "users.list": self._list_users,
            "conversations.open": lambda asked: {"channel": {"id": self._dm(asked["users"])}},
            "conversations.members": lambda asked: self._page(
                "members", self._members(asked["channel"]), asked
            ),
            "conversations.history": self._history,
            "chat.postMessage": self._post,
            "chat.unfurl": self._unfurl,
            "views.open": self._open,
            "views.update": self._update,
            "views.publish": self._publish,
        }

    def add_user(self, user_id: str, name: str, **traits: object) -> Json:
        if str(traits.get("locale", "en"))[:2] not in LANGUAGES:
            raise ValueError("Slack has no such locale")
        basics = {"id": user_id, "team_id": TEAM, "real_name": name, "name": name.lower().replace(" ", ".")}
        self.users[user_id] = {
            **basics,
            "tz": "Europe/Copenhagen",
            "locale": "en-US",
            "deleted": False,
            **traits,
        }
        return self.users[user_id]

    def trigger(self, user_id: str) -> str:
        trigger_id = secrets.token_hex(8)
        self._triggers[trigger_id] = (user_id, self._clock() + timedelta(seconds=3))
        return trigger_id

    def response_url(self, user_id: str, channel: str, source: Json | None = None) -> str:
        key = secrets.token_hex(12)
        self._response_urls[key] = _ResponseUrl(
            user_id, channel, source, self._clock() + timedelta(minutes=30)
        )
        return f"{self.url}/slack/respond/{key}"

    def visible(self, user_id: str, channel: str) -> list[Json]:
        return [each for each in self.messages[channel] if each["only_for"] in (None, user_id)]

    def add_message(self, channel: str, content: Json, only_for: str | None = None) -> Json:
        ts = f"{int(self._clock().timestamp())}.{next(self._serial) % 1_000_000:06}"
        kept = ("text", "blocks", "metadata", "typed", "user", "files", "thread_ts")
        message: Json = {name: content[name] for name in kept if name in content}
        message |= {"ts": ts, "channel": channel, "only_for": only_for}
        if "blocks" in message:
            message["blocks"] = with_ids(message["blocks"])
        self.messages[channel].append(message)
        if "typed" not in content:
            self.on_show(only_for or channel.removeprefix("D"), message)
            message |= {"user": BOT_USER, "bot_id": BOT_ID}
            if event := self.message_event(message):
                self.on_event(event)
        return message

    def message_event(self, message: Json, *, is_change: bool = False) -> Json | None:
        """What the app hears of a message in one of its DMs, its own too."""
        channel = message.get("channel") or ""
        if channel[1:] not in self.users or message["only_for"] or not self.app.hears("message.im"):
            return None
        content = {"type": "message"} | as_delivered(message)
        if is_change:
            content = {"type": "message", "subtype": "message_changed", "hidden": True, "message": content}
        return content | {"channel": channel, "channel_type": "im"}

    def show_modal(self, user_id: str, view: Json, view_id: str | None = None) -> Json:
        block_kit.check_view(view)
        self.modals[user_id] = view | {"id": view_id or f"V{next(self._serial)}"}
        self.on_show(user_id, self.modals[user_id])
        return {"view": self.modals[user_id]}

    async def api(self, request: web.Request) -> web.Response:
        method = request.match_info["method"]
        is_json = request.content_type == "application/json"
        asked: Json = await request.json() if is_json else {**request.query, **await request.post()}
        token = APP_TOKEN if method == "apps.connections.open" else BOT_TOKEN

        def act(refusal: int | str | None) -> web.Response:
            try:
                if request.headers.get("Authorization") != f"Bearer {token}":
                    raise ApiError("invalid_auth")
                if method in _SCOPE_OF and _SCOPE_OF[method] not in self.app.scopes:
                    raise ApiError("missing_scope")
                if refusal or method not in self._methods:
                    raise ApiError(refusal or "unknown_method")
                result = {"ok": True, **self._methods[method](self._if_acceptable(asked))}
            except Invalid as error:
                self.rejected.append(f"{method}: {error}")
                result = {"ok": False, "error": "invalid_blocks"}
            except ApiError as error:
                result = {"ok": False, "error": error.args[0], "errors": error.args[1:]}
            return web.json_response(result, headers={"X-OAuth-Scopes": ",".join(sorted(self.app.scopes))})

        return await self.faults.serve(request, method, act)

    async def respond(self, request: web.Request) -> web.Response:
        asked, target = await request.json(), self._response_urls.get(request.match_info["key"])

        def act(refusal: int | str | None) -> web.Response:
            if refusal or target is None or target.expires <= self._clock():
                return web.Response(status=404, text=str(refusal or "expired_url"))
            target.uses += 1
            try:
                if target.uses > 5:
                    raise Invalid("a sixth use")
                block_kit.check_message(self._if_acceptable(asked))
            except (Invalid, ApiError) as error:
                self.rejected += [f"response_url: {error}"] * isinstance(error, Invalid)
                code = error.args[0] if isinstance(error, ApiError) else "invalid_blocks"
                return web.Response(status=404, text="used_url" if target.uses > 5 else code)
            if target.source and asked.get("replace_original", True):
                target.source.update(text=asked["text"], blocks=with_ids(asked["blocks"]))
                target.source["metadata"] = asked.get("metadata", {})  # Nothing says that it is kept.
                self.on_show(target.user_id, target.source)
                self._note_change(target.source)
            else:
                is_public = asked.get("response_type") == "in_channel"
                self.add_message(target.channel, asked, None if is_public else target.user_id)
            return web.json_response({"ok": True})

        return await self.faults.serve(request, "respond", act)

    def _if_acceptable(self, asked: Json) -> Json:
        surfaces = asked["unfurls"].values() if "unfurls" in asked else [asked.get("view", asked)]
        for number, block in enumerate(block for each in surfaces for block in each.get("blocks", ())):
            if self.refuses_images and "accessory" in block:
                pointer = f"/blocks/{number}/accessory/image_url"
                raise ApiError(
                    "invalid_blocks", f"downloading {block['accessory']} failed [json-pointer:{pointer}]"
                )
        if len(json.dumps(asked.get("blocks", ()), ensure_ascii=False)) > self.longest_message:
            raise ApiError("msg_blocks_too_long")
        return asked

    def _identity(self, _: Json) -> Json:
        identity = {"team_id": TEAM, "team": "Sandbox", "user_id": BOT_USER, "bot_id": BOT_ID}
        if self.is_org_wide:
            identity |= {"team_id": "E0SANDBOX", "enterprise_id": "E0SANDBOX"}
        return {**identity, "is_enterprise_install": self.is_org_wide}

    def _user(self, user_id: str) -> Json:
        if user_id not in self.users:
            raise ApiError("user_not_found")
        return self.users[user_id]

    def _list_users(self, asked: Json) -> Json:
        """Deactivated members are listed, and people from other workspaces are not."""
        page = self._page("members", [each for each in self.users.values() if each["team_id"] == TEAM], asked)
        return page | {"members": [_as_asked(each, asked) for each in page["members"]]}

    def _dm(self, user_id: str) -> str:
        if self._user(user_id)["deleted"]:
            raise ApiError("user_disabled")
        return f"D{user_id}"

    def _members(self, channel: str) -> list[str]:
        if BOT_USER not in self.members.get(channel, ()):
            raise ApiError("channel_not_found")
        return self.members[channel]

    def _page(self, name: str, items: list[str] | list[Json], asked: Json) -> Json:
        start = int(asked.get("cursor") or 0)
        end = start + min(int(asked.get("limit", 100)), self.page_size)
        return {
            name: items[start:end],
            "response_metadata": {"next_cursor": str(end) if end < len(items) else ""},
        }

    def _history(self, asked: Json) -> Json:
        hidden = "" if asked.get("include_all_metadata") else "metadata"
        found = [
            {name: value for name, value in each.items() if name != hidden}
            for each in reversed(self.visible("", asked["channel"]))
            if float(each["ts"]) > float(asked.get("oldest", 0))
        ]
        return self._page("messages", found, asked)

    def _post(self, asked: Json) -> Json:
        block_kit.check_message(asked)
        channel = asked["channel"]
        if channel == GENERAL:  # The one public channel.
            if BOT_USER not in self.members[GENERAL] and "chat:write.public" not in self.app.scopes:
                raise ApiError("not_in_channel")
        elif channel.startswith("C"):
            self._members(channel)
        message = self.add_message(channel if channel[0] in "CD" else self._dm(channel), asked)
        return {"channel": message["channel"], "ts": message["ts"]}

    def _unfurl(self, asked: Json) -> Json:
        self._note_change(self.unfurls.unfurl(asked))
        return {}

    def _note_change(self, message: Json) -> None:
        if "ts" in message and (event := self.message_event(message, is_change=True)):
            self.on_event(event)

    def _open(self, asked: Json) -> Json:
        if asked.get("trigger_id") not in self._triggers:
            self.rejected.append("views.open: a spent trigger")
            raise ApiError("exchanged_trigger_id")
        user_id, expires = self._triggers.pop(asked["trigger_id"])
        if expires <= self._clock():
            raise ApiError("expired_trigger_id")
        return self.show_modal(user_id, asked["view"])

    def _update(self, asked: Json) -> Json:
        for user_id, view in self.modals.items():
            if view["id"] == asked["view_id"]:
                return self.show_modal(user_id, asked["view"], view["id"])
        raise ApiError("not_found")

    def _publish(self, asked: Json) -> Json:
        block_kit.check_view(asked["view"])
        self.homes[asked["user_id"]] = asked["view"] | {"id": f"V{asked['user_id']}"}
        self.on_publish(asked["user_id"], self.homes[asked["user_id"]])
        return {"view": self.homes[asked["user_id"]]}
