"""Proves a set-up against the live services. It makes no loan, reservation, message or migration."""

import asyncio
import errno
from collections.abc import AsyncIterator

import aiohttp
from yarl import URL

from bot import library_checks, manifest, running, socket_mode, web
from bot.findings import Failed, Finding, Noted, Skipped
from bot.wiring import Bot
from handlers.slack import SLACK_ERRORS
from services import upstream
from services.courier import DeliveryInDoubt, NotDelivered
from services.pubhub import PubhubRefusal
from services.upstream import Unavailable, UpstreamError
from storage import schema
from storage.database import DATABASE_ERRORS, StorageError, describe

_UPDATE_THE_APP = "Paste what `pubhub-bot manifest` prints under the app's App Manifest, and reinstall it."
_NETWORK_REMEDIES = {
    upstream.UNTRUSTED_CERTIFICATE: (
        "If a proxy or a firewall opens encrypted traffic, set SSL_CERT_FILE in the environment (not in "
        ".env) to a PEM file with its CA certificate. Otherwise check the address, this machine's clock "
        "and its CA certificates."
    ),
    f"{upstream.PROXY_REFUSAL} (HTTP 407)": (
        "The proxy wants a login. Check HTTPS_PROXY, which takes it as http://USER:PASSWORD@HOST:PORT."
    ),
    upstream.PROXY_REFUSAL: "Have the proxy in HTTPS_PROXY allow this host, or list the host in NO_PROXY.",
    upstream.NO_PROXY_CONNECTION: "Check HTTPS_PROXY, and that the proxy runs and takes CONNECT.",
}
_LONGEST_DETAIL = 300


async def examine(bot: Bot, card: str | None) -> AsyncIterator[Finding]:
    checks: list[library_checks.Check] = [
        ("Database and key", "DATABASE_URL", _database),
        ("Web server", "HOST and PORT", _web_server),
        ("Slack token and scopes", "SLACK_BOT_TOKEN", _slack),
        ("Slack features", "SLACK_BOT_TOKEN", _slack_features),
        ("Socket Mode", "SLACK_APP_TOKEN (it needs the scope connections:write)", _socket_mode),
        ("Support channel", "SUPPORT_CHANNEL, and /invite the bot to the channel", _channel),
        ("Link page", "PUBLIC_URL", _link_page),
        *library_checks.of(bot, card),
    ]
    for subject, setting, check in checks:
        try:
            yield Finding(subject, await check(bot))
        except Failed as failure:
            yield Finding(subject, *failure.args)
        except Noted as note:
            yield Finding(subject, str(note), is_note=True)
        except Skipped as reason:
            yield Finding(subject, str(reason), was_checked=False)
        except (UpstreamError, *SLACK_ERRORS) as error:
            is_silent = (
                isinstance(error, Unavailable | DeliveryInDoubt) or str(error) == upstream.NO_CONNECTION
            )
            remedy = (
                f"Check {setting}, and that this machine may connect." if is_silent else f"Check {setting}."
            )
            yield Finding(
                subject,
                _described(error),
                _network_remedy(error) or library_checks.remedy_for(error) or remedy,
            )


def _described(error: Exception) -> str:
    if isinstance(error, PubhubRefusal):
        return f"{error} {type(error).__doc__}"
    if isinstance(error, UpstreamError) and error.detail:
        # Control characters from outside must not reach a terminal.
        said = "".join(each if each.isprintable() else " " for each in error.detail[:_LONGEST_DETAIL])
        return f'{error}. It says: "{said}"'
    return str(error)


def _network_remedy(error: Exception) -> str | None:
    reason = error.reason if isinstance(error, UpstreamError) else str(error)
    return next((remedy for start, remedy in _NETWORK_REMEDIES.items() if reason.startswith(start)), None)


async def _database(bot: Bot) -> str:
    try:
        return "up to date" if await schema.is_current(bot.db) else "reachable; `serve` will migrate it"
    except StorageError as error:
        raise Failed("cannot be used", str(error)) from None
    except DATABASE_ERRORS as error:
        raise Failed(describe(error), "Check DATABASE_URL, and that the database runs.") from None


async def _web_server(bot: Bot) -> str:
    host, port = bot.settings.host, bot.settings.port
    try:
        server = await asyncio.get_running_loop().create_server(asyncio.Protocol, host, port)
    except (OSError, UnicodeError) as error:
        is_taken = isinstance(error, OSError) and error.errno == errno.EADDRINUSE
        if is_taken and await _is_running(bot):
            raise Skipped(f"a bot seems to be running on port {port} already") from None
        problem = f"port {port} cannot be listened on: {web.why_not_listening(error)}"
        raise Failed(problem, "Check HOST and PORT.") from None
    server.close()
    return f"can listen on {host} port {port}"


async def _is_running(bot: Bot) -> bool:
    """Whether what holds the port answers as the bot does."""
    loopback_for = {"0.0.0.0": "127.0.0.1", "::": "::1"}  # noqa: S104
    host = loopback_for.get(bot.settings.host, bot.settings.host)
    url = URL.build(scheme="http", host=host, port=bot.settings.port, path="/healthz")
    try:
        async with asyncio.timeout(2), bot.session.get(url, allow_redirects=False) as reply:
            return reply.status == 200 and await reply.content.read(10) == b"ok"
    except (aiohttp.ClientError, OSError):
        return False


async def _slack(bot: Bot) -> str:
    identity = await bot.courier.slack.identity()
    if identity["is_enterprise_install"]:
        raise Failed("the token is for a whole organisation", running.ORG_WIDE_REMEDY)
    if missing := set(manifest.SCOPES) - await _granted_scopes(bot):
        raise Failed(f"lacks {', '.join(sorted(missing))}", _UPDATE_THE_APP)
    return f"installed in {identity['team']}"


async def _slack_features(bot: Bot) -> str:
    """Slack tells a bot its scopes, but not its events or shortcuts. Those came with the scope for Share."""
    try:
        granted = await _granted_scopes(bot)
    except SLACK_ERRORS:
        raise Skipped("it needs a working bot token") from None
    gaps = []
    if manifest.SHARING_SCOPE not in granted:
        gaps.append(
            f"The app lacks {manifest.SHARING_SCOPE}, so Share works only where the bot is invited. It then "
            "probably also lacks the event message.im (answers to DMs) and the shortcut find_book."
        )
    lacking = [scope for scope in manifest.UNFURLING_SCOPES if scope not in granted]
    domain = manifest.domain_of(bot.settings.library_url)
    if lacking and domain:
        gaps.append(f"Links to {domain} do not unfurl without {' and '.join(lacking)}.")
    elif lacking and gaps:
        gaps.append(f"No link unfurls without {' and '.join(lacking)}, which `manifest --unfurl` asks for.")
    if gaps:
        raise Noted(" ".join((*gaps, _UPDATE_THE_APP)))
    return (
        "has the scope for Share; unfurling is off" if lacking else "has the scopes for Share and unfurling"
    )


async def _granted_scopes(bot: Bot) -> set[str]:
    identity = await bot.courier.slack.identity()
    granted = {name.lower(): value for name, value in identity.headers.items()}.get("x-oauth-scopes", "")
    return set(granted.replace(" ", "").split(","))


async def _socket_mode(bot: Bot) -> str:
    if not bot.settings.slack_app_token:
        route = f"{bot.settings.public_url or '/'}slack/events"
        raise Skipped(f"off: the app needs the manifest for HTTP mode, and Slack must reach {route}")
    address = await bot.courier.slack.socket_address(bot.settings.slack_app_token)
    try:
        socket = await socket_mode.open_socket(bot.session, address)
    except NotDelivered as error:
        remedy = _network_remedy(error) or "Have the firewall and any proxy let WebSockets through to it."
        raise Failed(f"no socket opens to {URL(address).host}: {error}", remedy) from None
    # At once, since Slack shares its requests among all open sockets.
    await socket.close()
    return "a socket opens"


async def _channel(bot: Bot) -> str:
    slack, channel = bot.courier.slack, bot.settings.support_channel
    if not channel:
        raise Skipped("not set: there is no support desk, and alerts go to the log alone")
    try:
        identity = await slack.identity()
    except SLACK_ERRORS:
        raise Skipped("it needs a working bot token") from None
    if not await slack.is_member(channel, identity["user_id"]):
        raise Failed("the bot is not in it", "Type /invite in the channel, and choose the bot.")
    return "the bot is in it"


async def _link_page(bot: Bot) -> str:
    if not bot.settings.public_url:
        raise Skipped("PUBLIC_URL is not set: PINs are typed in a Slack form, unmasked")
    raise Skipped(
        f"once the bot runs, {bot.settings.public_url}link/x should say that the link no longer works"
    )
