"""The links that an app has been told of, and chat.unfurl."""

import secrets
from dataclasses import dataclass

from bot.sandbox import block_kit
from bot.sandbox.block_kit import ApiError, Json


@dataclass(frozen=True)
class _SharedLinks:
    urls: list[str]
    source: str
    message: Json  # A draft, while it is in the composer.


class Unfurls:
    """An unfurl is kept among the `attachments` of its message or draft."""

    def __init__(self) -> None:
        self._shared: dict[str, _SharedLinks] = {}

    def event(self, message: Json, domains: dict[str, str], *, is_member: bool) -> Json:
        """`link_shared` for these links. A message with no `ts` is still being typed."""
        unfurl_id = f"{message['user']}-{secrets.token_hex(8)}"
        source = "conversations_history" if "ts" in message else "composer"
        self._shared[unfurl_id] = _SharedLinks(list(domains), source, message)
        return {
            "type": "link_shared",
            "user": message["user"],
            "channel": message.get("channel", "COMPOSER"),
            "message_ts": message.get("ts", unfurl_id),
            "is_bot_user_member": is_member,
            "unfurl_id": unfurl_id,
            "source": source,
            "links": [{"domain": domain, "url": url} for url, domain in domains.items()],
        }

    def unfurl(self, asked: Json) -> Json:
        """Attach the unfurls, and return their message."""
        shared = self._find(asked)
        if asked["unfurls"].keys() - set(shared.urls):
            raise ApiError("cannot_unfurl_message")
        for content in asked["unfurls"].values():
            block_kit.check_message(content)
        message = shared.message
        message["attachments"] = [
            {"id": number, "app_unfurl_url": url, "blocks": block_kit.with_ids(content["blocks"])}
            | {"channel": message.get("channel"), "message_ts": message.get("ts"), "only_for": None}
            for number, (url, content) in enumerate(asked["unfurls"].items(), 1)
        ]
        return message

    def _find(self, asked: Json) -> _SharedLinks:
        if "unfurl_id" in asked:
            shared = self._shared.get(asked["unfurl_id"])
            if shared is None or shared.source != asked.get("source"):
                raise ApiError("invalid_unfurl_id")
            return shared
        for shared in self._shared.values():
            if "ts" in shared.message and all(shared.message[x] == asked.get(x) for x in ("channel", "ts")):
                return shared
        raise ApiError("cannot_find_message")
