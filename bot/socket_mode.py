"""Takes Slack's requests over a WebSocket, for a bot with no public address.

The SDK's client is not used: it tries a spent address for ever, and closes a socket before it has the next.
"""

import asyncio
import json
import logging
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager, suppress
from datetime import datetime, timedelta

import aiohttp
from slack_bolt import BoltResponse
from slack_bolt.adapter.socket_mode.async_internals import run_async_bolt_app
from slack_sdk.socket_mode.request import SocketModeRequest
from slack_sdk.socket_mode.response import SocketModeResponse

from bot.env_file import SettingsError
from bot.wiring import Bot
from handlers.dispatch import Dispatcher
from handlers.slack import BAD_TOKEN, SLACK_ERRORS
from handlers.tasks import Tasks
from handlers.views.kit import Json
from services import metrics
from services.courier import NotDelivered
from services.upstream import NOT_CONNECTED, why_not_connected

log = logging.getLogger(__name__)

BACK_OFF_SECONDS = (0, 0.5, 1, 2, 4, 8, 15, 30)
PING_SECONDS = 10.0
LONGEST_GAP = timedelta(minutes=1)
_STEADY = timedelta(seconds=10)
_OPEN_SECONDS = 10
_WARNED_SECONDS = 30
_ACK_SECONDS = 3
Socket = aiohttp.ClientWebSocketResponse


async def open_socket(session: aiohttp.ClientSession, address: str) -> Socket:
    """Connect and wait for Slack's greeting, or raise NotDelivered. Either way the address is spent."""
    closing = aiohttp.ClientWSTimeout(ws_close=2)
    try:
        async with asyncio.timeout(_OPEN_SECONDS):
            socket = await session.ws_connect(address, heartbeat=PING_SECONDS, timeout=closing)
            try:
                if _content(await socket.receive()).get("type") != "hello":
                    raise NotDelivered("no greeting on the socket")
            except BaseException:
                await socket.close()
                raise
            return socket
    except NOT_CONNECTED as error:
        raise NotDelivered(why_not_connected(error)) from None
    except aiohttp.WSServerHandshakeError as error:
        raise NotDelivered(f"handshake refused (HTTP {error.status})") from None
    except TimeoutError:
        raise NotDelivered("timed out") from None
    except (aiohttp.ClientError, OSError):
        raise NotDelivered("connection lost") from None


class _Connection:
    """One socket, and the requests from it that are not yet acknowledged."""

    def __init__(self, socket: Socket, opened: datetime) -> None:
        self.socket = socket
        self.opened = opened
        self.is_ending = asyncio.Event()
        self._is_given_up = asyncio.Event()
        self._answers = Tasks()

    async def read(self, answer: Callable[[SocketModeRequest, Socket], Awaitable[None]]) -> None:
        """Hand on each request until the socket closes or stops answering pings."""
        try:
            async for message in self.socket:
                content = _content(message)
                if content.get("type") == "disconnect":
                    await self._note_disconnect(content.get("reason"))
                elif content.get("envelope_id"):
                    self._answers.start(self._answer(answer, content))
        except (aiohttp.ClientError, OSError):
            log.info("The socket to Slack broke")
        finally:
            self.is_ending.set()
            self._is_given_up.set()

    async def retire(self) -> None:
        """Close once Slack has stopped using this socket, which after a warning it goes on doing."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._is_given_up.wait(), _WARNED_SECONDS)
        await self.close()

    async def close(self) -> None:
        """Close after acknowledging what is in hand."""
        with suppress(TimeoutError):
            await asyncio.wait_for(self._answers.finish(), _ACK_SECONDS)
        await self.socket.close()
        await self._answers.finish()

    async def _note_disconnect(self, reason: object) -> None:
        if reason == "too_many_websockets":
            await self.close()  # There is no room for the next one until then.
        if reason != "warning":
            self._is_given_up.set()
        self.is_ending.set()

    async def _answer(
        self, answer: Callable[[SocketModeRequest, Socket], Awaitable[None]], envelope: Json
    ) -> None:
        try:
            if request := SocketModeRequest.from_dict(envelope):
                await answer(request, self.socket)
        except Exception:
            log.exception("A request over the socket failed")


class SocketMode:
    """Keeps a socket open to Slack, and knows for how long there has been none."""

    def __init__(self, bot: Bot, dispatcher: Dispatcher, app_token: str) -> None:
        self._session = bot.session
        self._slack = bot.courier.slack
        self._clock = bot.services.clock
        self._bolt = dispatcher.app
        self._app_token = app_token
        self._connections: list[_Connection] = []
        self._tasks = Tasks()
        self._last_heard = self._clock()

    def gap(self) -> timedelta:
        """How long the bot has been without a socket. Zero while it has one."""
        return timedelta() if self._connections else self._clock() - self._last_heard

    @asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        """Connect in the background, and again whenever the socket ends. Only a rejected token stops it."""
        address = None
        try:
            address = await self._slack.socket_address(self._app_token)
        except SLACK_ERRORS as error:
            if str(error) in BAD_TOKEN:
                problem = f"SLACK_APP_TOKEN is rejected by Slack ({error})."
                raise SettingsError([f"{problem} It needs the scope connections:write."]) from None
        metrics.SOCKET_GAP.set_function(lambda: self.gap().total_seconds())
        connecting = asyncio.create_task(self._keep_connected(address))
        try:
            yield
        finally:
            metrics.SOCKET_GAP.set_function(lambda: 0)
            connecting.cancel()
            await asyncio.wait([connecting])
            await asyncio.gather(*(connection.close() for connection in self._connections))
            await self._tasks.finish()

    async def _keep_connected(self, address: str | None) -> None:
        failures = 0
        previous = None
        while True:
            least_wait = 0.0
            try:
                connection = await self._open(address)
            except SLACK_ERRORS as error:
                log.warning("The socket to Slack did not open: %s", error)
                if isinstance(error, NotDelivered) and error.retry_after:
                    least_wait = error.retry_after.total_seconds()
            except Exception:
                log.exception("The socket to Slack did not open")
            else:
                if previous:
                    self._tasks.start(previous.retire())
                previous = connection
                await connection.is_ending.wait()
                if self._was_steady(connection):
                    failures = 0
            address = None
            back_off = BACK_OFF_SECONDS[min(failures, len(BACK_OFF_SECONDS) - 1)]
            failures += 1
            await asyncio.sleep(max(back_off, least_wait))

    async def _open(self, address: str | None) -> _Connection:
        address = address or await self._slack.socket_address(self._app_token)
        connection = _Connection(await open_socket(self._session, address), self._clock())
        self._connections.append(connection)
        self._tasks.start(self._listen(connection))
        log.info("Connected to Slack in Socket Mode")
        return connection

    async def _listen(self, connection: _Connection) -> None:
        try:
            await connection.read(self._answer)
        finally:
            self._connections.remove(connection)
            if self._was_steady(connection):
                self._last_heard = self._clock()
            await connection.close()

    def _was_steady(self, connection: _Connection) -> bool:
        """Sockets that close as soon as they open end neither the back-off nor the gap."""
        return self._clock() - connection.opened >= _STEADY

    async def _answer(self, request: SocketModeRequest, socket: Socket) -> None:
        response = await run_async_bolt_app(self._bolt, request)
        if response.status != 200:
            return
        if socket.closed and self._connections:
            socket = self._connections[-1].socket
        try:
            await socket.send_json(SocketModeResponse(request.envelope_id, _payload(response)).to_dict())
        except (aiohttp.ClientError, OSError):
            log.warning("The socket closed before a request was acknowledged")


def _content(message: aiohttp.WSMessage) -> Json:
    """Empty for anything but a JSON object."""
    if message.type is not aiohttp.WSMsgType.TEXT:
        return {}
    try:
        content = message.json()
    except ValueError:
        return {}
    return content if isinstance(content, dict) else {}


def _payload(response: BoltResponse) -> Json | str | None:
    if response.body and response.first_headers().get("content-type", "").startswith("application/json"):
        return dict(json.loads(response.body))
    return response.body or None
