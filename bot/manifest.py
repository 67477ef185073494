"""The Slack app's manifest: what the bot asks of Slack, for one installation's settings."""

import json
import re
from collections.abc import Iterable, Sequence
from typing import Any
from urllib.parse import quote, urlsplit

import yaml

from bot.env_file import SettingsError
from bot.settings import ManifestSettings

Json = dict[str, Any]

# The bot does not work without these. docs/setup.md says what each is for.
SCOPES = ("commands", "chat:write", "im:write", "im:history", "users:read", "channels:read", "groups:read")
SHARING_SCOPE = "chat:write.public"
UNFURLING_SCOPES = ("links:read", "links:write")
_MOST_DOMAINS = 5
_DOMAIN = re.compile(r"(?=.{,253}$)(?:[a-z0-9](?:[a-z0-9-]*[a-z0-9])?\.)+[a-z][a-z0-9-]*[a-z0-9]")
_HEADING = "# Printed by `pubhub-bot manifest`. docs/setup.md explains it.\n"
_TEXTS = {
    "en": {
        "name": "Library",
        "description": "Borrow e-books and audiobooks from your library.",
        "/borrow": "Find a book and borrow it",
        "/reserve": "Join the queue for a book",
        "/library": "Your shelf, your card and your settings",
        "book": "title, author or ISBN",
        "subcommands": "[link | loans | reservations | wishlist | search | import | settings | help]",
        "shortcut": "Find this book",
        "shortcut does": "Finds the books that the message names by ISBN or link",
    },
    "da": {
        "name": "Bibliotek",
        "description": "Lån e-bøger og lydbøger på dit bibliotek.",
        "/borrow": "Find en bog, og lån den",
        "/reserve": "Stil dig i kø til en bog",
        "/library": "Din boghylde, dit lånerkort og dine indstillinger",
        "book": "titel, forfatter eller ISBN",
        "subcommands": "[tilknyt | lån | reserveringer | huskeliste | importer | indstillinger | hjælp]",
        "shortcut": "Find bogen",
        "shortcut does": "Finder de bøger, som beskeden nævner med ISBN eller link",
    },
}


def for_settings(settings: ManifestSettings, *, http: bool | None = None, unfurl: Sequence[str] = ()) -> Json:
    """The manifest. Unless `http` says which, the mode is the one that `serve` would run in."""
    if http is None:
        http = bool(settings.slack_signing_secret and not settings.slack_app_token)
    if http and not (settings.public_url or "").startswith("https://"):
        raise SettingsError(["HTTP mode needs PUBLIC_URL, the https:// address where Slack reaches the bot."])
    request_url = f"{settings.public_url}slack/events" if http else None
    domains = _domains(settings.library_url, unfurl)
    return _manifest(_TEXTS[settings.default_language or "en"], request_url, domains)


def as_yaml(manifest: Json) -> str:
    """For Slack's manifest editor."""
    return _HEADING + yaml.safe_dump(manifest, sort_keys=False, allow_unicode=True, width=120)


def as_link(manifest: Json) -> str:
    """The address of Slack's page for a new app, with the manifest filled in."""
    compact = json.dumps(manifest, separators=(",", ":"), ensure_ascii=False)
    return f"https://api.slack.com/apps?new_app=1&manifest_json={quote(compact, safe='')}"


def domain_of(address: str | None) -> str | None:
    """The domain of an address, if Slack can unfurl it. Without www it covers both spellings."""
    try:
        host = urlsplit(address if "://" in (address or "") else f"//{address or ''}").hostname
    except ValueError:
        return None
    domain = str(host or "").removesuffix(".").removeprefix("www.")
    return domain if _DOMAIN.fullmatch(domain) else None


def _domains(library_url: str | None, asked_for: Iterable[str]) -> list[str]:
    domains = [own] if (own := domain_of(library_url)) else []
    for address in asked_for:
        domain = domain_of(address)
        if domain is None:
            raise ValueError(
                "Give a domain such as bibliotek.dk. Slack takes no IP address, and no æ, ø or å."
            )
        domains.append(domain)
    # A domain covers its subdomains, which therefore need none of the five places.
    needed = [each for each in dict.fromkeys(domains) if not each.endswith(tuple(f".{x}" for x in domains))]
    if len(needed) > _MOST_DOMAINS:
        raise ValueError(f"Slack unfurls at most {_MOST_DOMAINS} domains, counting that of LIBRARY_URL.")
    return needed


def _manifest(texts: dict[str, str], request_url: str | None, domains: list[str]) -> Json:
    hints = {"/borrow": texts["book"], "/reserve": texts["book"], "/library": texts["subcommands"]}
    commands = [
        {"command": name, "description": texts[name], "usage_hint": hint, "should_escape": True}
        | ({"url": request_url} if request_url else {})
        for name, hint in hints.items()
    ]
    shortcut = {"name": texts["shortcut"], "description": texts["shortcut does"]}
    features: Json = {
        "app_home": {
            "home_tab_enabled": True,
            "messages_tab_enabled": True,
            "messages_tab_read_only_enabled": False,
        },
        "bot_user": {"display_name": texts["name"]},
        "shortcuts": [{"type": "message", "callback_id": "find_book", **shortcut}],
        "slash_commands": commands,
    }
    scopes, events = [*SCOPES, SHARING_SCOPE], ["app_home_opened", "message.im", "user_change"]
    if domains:
        features["unfurl_domains"] = domains
        scopes += UNFURLING_SCOPES
        events.append("link_shared")
    address = {"request_url": request_url} if request_url else {}
    return {
        "_metadata": {"major_version": 1},
        "display_information": {
            "name": texts["name"],
            "description": texts["description"],
            "background_color": "#1f4e5f",
        },
        "features": features,
        "oauth_config": {"scopes": {"bot": scopes}},
        "settings": {
            "event_subscriptions": {**address, "bot_events": events},
            "interactivity": {"is_enabled": True, **address},
            "socket_mode_enabled": request_url is None,
            "org_deploy_enabled": False,
            "token_rotation_enabled": False,
        },
    }
