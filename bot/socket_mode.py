"""Takes Slack's requests over a WebSocket, for a bot with no public address."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from slack_bolt.adapter.socket_mode.async_internals import run_async_bolt_app, send_async_response
from slack_sdk.socket_mode.aiohttp import SocketModeClient
from slack_sdk.socket_mode.async_client import AsyncBaseSocketModeClient
from slack_sdk.socket_mode.request import SocketModeRequest

from bot.env_file import SettingsError
from handlers.dispatch import Dispatcher
from handlers.slack import BAD_TOKEN, SLACK_ERRORS

log = logging.getLogger(__name__)


@asynccontextmanager
async def connected(dispatcher: Dispatcher, app_token: str) -> AsyncIterator[None]:
    """The client connects in the background, and again whenever the connection ends or goes silent."""

    async def receive(socket: AsyncBaseSocketModeClient, request: SocketModeRequest) -> None:
        await send_async_response(
            socket, request, await run_async_bolt_app(dispatcher.app, request), time.time()
        )

    async def connect() -> None:
        await client.connect()  # type: ignore[no-untyped-call]
        log.info("Connected to Slack in Socket Mode")

    slack, address = dispatcher.courier.slack, None
    try:
        address = await slack.socket_address(app_token)
    except SLACK_ERRORS as error:
        if str(error) in BAD_TOKEN:
            problem = f"SLACK_APP_TOKEN is rejected by Slack ({error}). It needs the scope connections:write."
            raise SettingsError([problem]) from None
    client = SocketModeClient(app_token, web_client=slack.client)
    client.wss_uri = address
    client.proxy = None  # As for every other call, the environment's proxy is not used.
    client.socket_mode_request_listeners.append(receive)
    connecting = asyncio.create_task(connect())
    try:
        yield
    finally:
        connecting.cancel()
        await client.close()  # type: ignore[no-untyped-call]
