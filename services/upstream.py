"""HTTP calls to an outside system: time-outs, a size cap, retries for reads, and failing fast."""

import asyncio
import logging
import math
import time
from collections import Counter
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import TypeVar

import aiohttp

from services import metrics
from services.clock import Clock, system_clock

log = logging.getLogger(__name__)
T = TypeVar("T")

NOT_CONNECTED = (aiohttp.ClientConnectorError, aiohttp.ClientHttpProxyError)
NO_CONNECTION = "no connection"
NO_PROXY_CONNECTION = "no connection through the proxy"
PROXY_REFUSAL = "refused by the proxy"
UNTRUSTED_CERTIFICATE = "untrusted certificate"


class UpstreamError(Exception):
    """A call failed. The text never quotes the reply, which may hold a card number.

    `detail` may hold the service's own words. It is for the operator's terminal, never for a log or Slack.
    """

    def __init__(self, service: str, reason: str, *, detail: str = "") -> None:
        super().__init__(f"{service}: {reason}")
        self.service = service
        self.reason = reason
        self.detail = detail


class Unavailable(UpstreamError):
    """No usable answer came. A write may or may not have been carried out."""


class NotSent(Unavailable):
    """The request never left, so nothing was carried out."""


class MalformedReply(Unavailable):
    """Something answered, but not with a reply that can be trusted."""


class Fault(Unavailable):
    """The service is up, and failed on this one request."""


@dataclass(frozen=True)
class Limits:
    """How much time, and how many tries, an outside system is given."""

    timeout: float = 6.0
    backoff: tuple[float, ...] = (0.2, 0.8)
    reply_bytes: int = 4_000_000
    in_flight: int = 256
    failures_before_pause: int = 10
    pause: timedelta = timedelta(seconds=5)


DEFAULT_LIMITS = Limits()
_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


@contextmanager
def answer_within(seconds: float) -> Iterator[None]:
    """Make all calls in the block, retries included, share one allowance of time."""
    token = _deadline.set(time.monotonic() + seconds)
    try:
        yield
    finally:
        _deadline.reset(token)


async def optional(call: Awaitable[T]) -> T | None:
    """The result of a call that the answer can do without, or None when it fails."""
    try:
        return await call
    except UpstreamError:
        return None


def why_not_connected(error: aiohttp.ClientError) -> str:
    """The reason for one of the NOT_CONNECTED errors, all of which come before anything is sent."""
    if isinstance(error, aiohttp.ClientConnectorCertificateError):
        return UNTRUSTED_CERTIFICATE
    if isinstance(error, aiohttp.ClientHttpProxyError):
        return f"{PROXY_REFUSAL} (HTTP {error.status})"
    if isinstance(error, aiohttp.ClientProxyConnectionError):
        return NO_PROXY_CONNECTION
    return NO_CONNECTION


async def _send_once(
    request: aiohttp.ClientRequest, send: aiohttp.ClientHandlerType
) -> aiohttp.ClientResponse:
    """Keeps aiohttp from sending a DELETE again by itself when the connection drops."""
    try:
        return await send(request)
    except aiohttp.ClientConnectorError:
        raise
    except (aiohttp.ClientOSError, aiohttp.ServerDisconnectedError):
        raise aiohttp.ClientConnectionError from None


class Upstream:
    """Makes the HTTP calls to one outside system, within its limits."""

    def __init__(
        self,
        service: str,
        session: aiohttp.ClientSession,
        limits: Limits = DEFAULT_LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self.service = service
        self.in_flight = 0
        self._session = session
        self._limits = limits
        self._clock = clock
        # For each operation, since one endpoint can be down alone.
        self._failures: Counter[str] = Counter()
        self._paused_until: dict[str, datetime] = {}

    async def call(
        self,
        operation: str,
        url: str,
        body: bytes | None,
        headers: Mapping[str, str],
        parse: Callable[[int, bytes], T],
        *,
        retries: int | None = None,
        method: str | None = None,
    ) -> T:
        """POST the body (GET without one) and parse the reply. A write passes `retries=0`."""
        waits = list(self._limits.backoff[:retries])
        while True:
            timeout = self._admit(operation, is_write=retries == 0)
            started = time.monotonic()
            code = "ok"
            try:
                result = parse(*await self._exchange(url, body, headers, timeout, method))
            except UpstreamError as error:
                code = error.reason
                if not isinstance(error, Unavailable):
                    self._failures[operation] = 0
                    raise
                if not waits or time.monotonic() + waits[0] + 0.1 > _deadline.get():
                    self._note_failure(operation, error)
                    raise
            else:
                self._failures[operation] = 0
                return result
            finally:
                metrics.UPSTREAM_SECONDS.labels(self.service, operation).observe(time.monotonic() - started)
                metrics.UPSTREAM_RESULTS.labels(self.service, code).inc()
            await asyncio.sleep(waits.pop(0))

    def _admit(self, operation: str, *, is_write: bool) -> float:
        if operation in self._paused_until and self._clock() < self._paused_until[operation]:
            raise NotSent(self.service, "paused after repeated failures")
        if self.in_flight >= self._limits.in_flight:
            raise NotSent(self.service, "too many calls in flight")
        timeout = min(self._limits.timeout, _deadline.get() - time.monotonic())
        # A write that is given no time to finish would only end up in doubt.
        if timeout <= (self._limits.timeout / 4 if is_write else 0):
            raise NotSent(self.service, "out of time")
        return timeout

    def _note_failure(self, operation: str, error: Unavailable) -> None:
        log.warning("%s failed: %s", operation, error)
        if isinstance(error, Fault):
            return  # A few bad cards must not stop everyone else.
        self._failures[operation] += 1
        if self._failures[operation] >= self._limits.failures_before_pause:
            self._paused_until[operation] = self._clock() + self._limits.pause

    async def _exchange(
        self, url: str, body: bytes | None, headers: Mapping[str, str], seconds: float, method: str | None
    ) -> tuple[int, bytes]:
        method = method or ("GET" if body is None else "POST")
        middlewares = (_send_once,) if method == "DELETE" else None
        self.in_flight += 1
        try:
            async with (
                asyncio.timeout(seconds),
                self._session.request(
                    method, url, data=body, headers=headers, allow_redirects=False, middlewares=middlewares
                ) as reply,
            ):
                content = bytearray()
                while chunk := await reply.content.readany():
                    content += chunk
                    if len(content) > self._limits.reply_bytes:
                        raise Fault(self.service, "reply too large")
                return reply.status, bytes(content)
        except NOT_CONNECTED as error:
            raise NotSent(self.service, why_not_connected(error)) from None
        except TimeoutError:
            raise Unavailable(self.service, "timed out") from None
        except (aiohttp.ClientError, OSError):
            raise Unavailable(self.service, "connection lost") from None
        finally:
            self.in_flight -= 1
