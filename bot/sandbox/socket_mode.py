"""Slack's end of Socket Mode: addresses that work once, and the sockets opened with them."""

import asyncio
import secrets

from aiohttp import WSMsgType, web

from bot.sandbox.block_kit import Json
from bot.sandbox.faults import Faults


class SocketStandIn:
    """The operation "handshake" of `faults` makes the opening of a socket fail."""

    def __init__(self, faults: Faults) -> None:
        self.sockets: list[web.WebSocketResponse] = []
        self.silent: list[web.WebSocketResponse] = []  # These stay open, and answer no ping.
        self.sends_on_oldest = False  # Slack may send a request down any open socket.
        self.greeting: list[Json] = [{"type": "hello"}]
        self.stray_acks: list[str] = []  # For envelopes that `send` is not waiting on.
        self.reused_addresses = 0
        self._faults = faults
        self._tickets: set[str] = set()
        self._acks: dict[str, asyncio.Future[Json]] = {}

    def address(self, base_url: str) -> str:
        """A new address, good for one attempt."""
        ticket = secrets.token_hex(8)
        self._tickets.add(ticket)
        return f"ws{base_url.removeprefix('http')}/slack/socket?ticket={ticket}"

    async def connect(self, request: web.Request) -> web.StreamResponse:
        ticket = request.query.get("ticket", "")
        if ticket not in self._tickets:
            self.reused_addresses += 1
            raise web.HTTPUnauthorized
        self._tickets.remove(ticket)
        verdict = await self._faults.serve(
            request, "handshake", lambda refusal: web.Response(status=int(refusal or 101))
        )
        if verdict.status != 101:
            return verdict
        socket = web.WebSocketResponse(autoping=False)
        await socket.prepare(request)
        self.sockets.append(socket)
        try:
            for content in self.greeting:
                await socket.send_json(content)
            await self._read(socket)
        finally:
            self.sockets.remove(socket)
        return socket

    async def send(self, kind: str, payload: Json) -> Json:
        """Send a request, and wait for its acknowledgement."""
        envelope_id = secrets.token_hex(8)
        ack = self._acks[envelope_id] = asyncio.Future[Json]()
        socket = self.sockets[0 if self.sends_on_oldest else -1]
        try:
            await socket.send_json({"type": kind, "envelope_id": envelope_id, "payload": payload})
            return await ack
        finally:
            self._acks.pop(envelope_id, None)

    async def _read(self, socket: web.WebSocketResponse) -> None:
        async for message in socket:
            if socket in self.silent:
                continue
            if message.type is WSMsgType.PING:
                await socket.pong(message.data)
            elif message.type is WSMsgType.TEXT:
                ack = message.json()
                if waiting := self._acks.pop(ack["envelope_id"], None):
                    waiting.set_result(ack.get("payload") or {})
                else:
                    self.stray_acks.append(ack["envelope_id"])
