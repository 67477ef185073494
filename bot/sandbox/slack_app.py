"""What the installed app has asked for. Slack sends it nothing else, and allows it nothing else."""

from dataclasses import dataclass, field
from typing import Self
from urllib.parse import urlsplit

from bot.sandbox.block_kit import Json

LIBRARY_SITE = "bibliotek.example"
_SCOPES = (
    *("commands", "chat:write", "chat:write.public", "im:write", "im:history", "users:read"),
    *("channels:read", "groups:read", "links:read", "links:write"),
)
_SCOPE_OF_EVENT = {"message.im": "im:history", "link_shared": "links:read", "user_change": "users:read"}


@dataclass
class App:
    """By default it has everything, and unfurls the made-up library's site."""

    scopes: set[str] = field(default_factory=lambda: set(_SCOPES))
    events: set[str] = field(default_factory=lambda: {"app_home_opened", *_SCOPE_OF_EVENT})
    shortcuts: set[str] = field(default_factory=lambda: {"find_book"})
    unfurl_domains: list[str] = field(default_factory=lambda: [LIBRARY_SITE])

    @classmethod
    def from_manifest(cls, manifest: Json) -> Self:
        features = manifest["features"]
        return cls(
            set(manifest["oauth_config"]["scopes"]["bot"]),
            set(manifest["settings"]["event_subscriptions"]["bot_events"]),
            {each["callback_id"] for each in features.get("shortcuts", ())},
            features.get("unfurl_domains", []),
        )

    def hears(self, event: str) -> bool:
        return event in self.events and (
            event not in _SCOPE_OF_EVENT or _SCOPE_OF_EVENT[event] in self.scopes
        )

    def domain_of(self, url: str) -> str | None:
        """The app's domain that covers this link."""
        host = f".{urlsplit(url).hostname}"
        return next((domain for domain in self.unfurl_domains if host.endswith(f".{domain}")), None)
