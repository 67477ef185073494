"""Ways for a stand-in to misbehave when it is told to."""

import asyncio
import random
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto

from aiohttp import web


class Fault(Enum):
    HTML = auto()  # A proxy's error page. Nothing is carried out.
    RATE_LIMIT = auto()
    STALL = auto()  # No answer, and nothing is carried out.
    DROP_REQUEST = auto()
    DROP_REPLY = auto()  # Carried out, and then the connection closes.
    STALL_REPLY = auto()  # Carried out, and then no answer.


Trouble = Fault | int | str  # A number or a text is a refusal in the service's own terms.


@dataclass
class _Rule:
    operation: str
    trouble: Trouble
    times: float
    chance: float


class Faults:
    def __init__(self) -> None:
        self.calls: Counter[str] = Counter()
        self.struck: Counter[str] = Counter()
        self.latency = 0.0
        self.stall_seconds = 60.0
        self.retry_after = 2
        self.stalling = asyncio.Event()
        self.random = random.Random(0)  # noqa: S311
        self._rules: list[_Rule] = []
        self._released = asyncio.Event()

    def add(self, operation: str, trouble: Trouble, times: float = float("inf"), chance: float = 1) -> None:
        """The operation "*" stands for all of them."""
        self._rules.append(_Rule(operation, trouble, times, chance))

    def clear(self) -> None:
        self._rules.clear()
        self.stalling.clear()
        self._released.set()
        self._released = asyncio.Event()

    async def serve(
        self, request: web.Request, operation: str, act: Callable[[int | str | None], web.Response]
    ) -> web.Response:
        """`act` carries the call out, or gives the refusal that it is handed."""
        self.calls[operation] += 1
        trouble = self._draw(operation)
        if self.latency:
            await asyncio.sleep(self.latency)
        if not isinstance(trouble, Fault):
            return act(trouble)
        if trouble is Fault.HTML:
            return web.Response(
                status=503, text="<html><h1>Service Unavailable</h1></html>", content_type="text/html"
            )
        if trouble is Fault.RATE_LIMIT:
            headers = {"Retry-After": str(self.retry_after)}
            return web.json_response({"ok": False, "error": "ratelimited"}, status=429, headers=headers)
        if trouble in (Fault.DROP_REPLY, Fault.STALL_REPLY):
            act(None)
        if trouble in (Fault.STALL, Fault.STALL_REPLY):
            self.stalling.set()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._released.wait(), self.stall_seconds)
        if request.transport:
            request.transport.abort()
        return web.Response(status=500)

    def _draw(self, operation: str) -> Trouble | None:
        for rule in self._rules:
            if rule.operation in ("*", operation) and rule.times > 0 and self.random.random() < rule.chance:
                rule.times -= 1
                self.struck[getattr(rule.trouble, "name", str(rule.trouble))] += 1
                return rule.trouble
        return None
