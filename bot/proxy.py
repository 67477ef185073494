"""Sends outgoing calls through the proxy that the settings name."""

import base64
import ipaddress
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import lru_cache, partial
from urllib.parse import unquote, urlsplit

import aiohttp
from aiohttp.connector import Connection
from aiohttp.tracing import Trace
from yarl import URL

from bot.env_file import SettingsError
from bot.settings import Settings

# Less than a call's own time-out, so that a proxy that stalls leaves no write in doubt.
CONNECT_SECONDS = 5.0


@dataclass(frozen=True)
class Proxy:
    """A proxy's address, and the headers that log in to it."""

    url: URL
    headers: dict[str, str] = field(repr=False)


def connector(settings: Settings) -> aiohttp.TCPConnector:
    """One pool for all. Each service has its own cap, so a hung one cannot take Slack's connections."""
    if settings.https_proxy:
        proxy = _parse("HTTPS_PROXY", settings.https_proxy)
    elif settings.http_proxy:
        proxy = _parse("HTTP_PROXY", settings.http_proxy)
    else:
        return aiohttp.TCPConnector(limit=0)
    return _ProxyConnector(proxy, partial(is_proxied, settings))


def is_proxied(settings: Settings, host: str, port: int | None) -> bool:
    """Whether an encrypted call to that host goes through the proxy."""
    host = host.lower().rstrip(".")
    if _is_loopback(host):
        return False
    entries = settings.no_proxy.lower().replace(",", " ").split()
    if any(_matches(entry, host, port) for entry in entries):
        return False
    if settings.https_proxy:
        return True
    # HTTP_PROXY is not meant for encrypted calls, but Slack's SDK uses it, and set-ups rely on that.
    return bool(settings.http_proxy) and host == URL(settings.slack_api_url).host


class _ProxyConnector(aiohttp.TCPConnector):
    """Decides once for each host. aiohttp's `trust_env` would take a thread and read .netrc on each call."""

    def __init__(self, proxy: Proxy, decide: Callable[[str, int | None], bool]) -> None:
        super().__init__(limit=0)
        self._proxy = proxy
        self._is_proxied = lru_cache(maxsize=256)(decide)
        self._tunnel_timeout = aiohttp.ClientTimeout(connect=CONNECT_SECONDS, ceil_threshold=60)

    async def connect(
        self,
        req: aiohttp.ClientRequest,
        traces: list[Trace],
        timeout: aiohttp.ClientTimeout,  # noqa: ASYNC109
    ) -> Connection:
        if not (req.is_ssl() and self._is_proxied(req.url.host or "", req.url.port)):
            return await super().connect(req, traces, timeout)
        req.update_proxy(self._proxy.url, None, self._proxy.headers)
        try:
            return await super().connect(req, traces, self._tunnel_timeout)
        except (aiohttp.ClientConnectorError, aiohttp.ClientHttpProxyError):
            raise
        except (aiohttp.ClientError, OSError):
            # The proxy hung up, stalled or spoke no HTTP. aiohttp reports that as it does a lost reply.
            raise aiohttp.ClientProxyConnectionError(req.connection_key, OSError("no tunnel")) from None


def _parse(setting: str, value: str) -> Proxy:
    problem = (
        f"{setting} must look like http://HOST:PORT or http://USER:PASSWORD@HOST:PORT, "
        "with / # ? in a password written as %2F %23 %3F."
    )
    try:
        parts = urlsplit(value if "://" in value else f"http://{value}")
        url = URL.build(scheme=parts.scheme, host=parts.hostname or "", port=parts.port)
    except ValueError:
        raise SettingsError([problem]) from None
    has_more = parts.path.strip("/") or parts.query or parts.fragment
    if url.scheme not in ("http", "https") or not url.host or has_more:
        raise SettingsError([problem])
    if parts.username is None:
        return Proxy(url, {})
    login = unquote(f"{parts.username}:{parts.password or ''}")
    return Proxy(url, {"Proxy-Authorization": f"Basic {base64.b64encode(login.encode()).decode()}"})


def _is_loopback(host: str) -> bool:
    return any(_matches(entry, host, None) for entry in ("localhost", "127.0.0.0/8", "::1"))


def _matches(entry: str, host: str, port: int | None) -> bool:
    """An entry of NO_PROXY is `*`, a domain with all below it, an address or a range, and may have a port."""
    if entry == "*":
        return True
    if entry.count(":") == 1 or "]:" in entry:
        entry = entry.removesuffix(f":{port}")
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        domain = entry.strip("*.")
        return host == domain or host.endswith(f".{domain}")
    try:
        return address in ipaddress.ip_network(entry.strip("[]"), strict=False)
    except ValueError:
        return False
