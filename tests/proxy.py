"""A CONNECT proxy on loopback, and the only way to reach the sandbox under its made-up `.test` names."""

import asyncio
import base64
import socket
import ssl
from contextlib import suppress
from urllib.parse import quote

import aiohttp.connector
import pytest
import trustme

USER, PASSWORD = "biblioteket", "blå/bær@1"
HOSTS = {
    "SLACK_API_URL": "slack.test",
    "PUBHUB_URL": "pubhub.test",
    "BORCHK_URL": "borchk.test",
    "FBI_URL": "fbi.test",
    "FBI_TOKEN_URL": "login.test",
}
SLACK_HOOKS = "hooks.slack.test"  # Response URLs and the socket.
HANG_UP, STALL = "hang up", "stall"


class Proxy:
    """Start a bot behind it with `await world.start(**proxy.settings())`."""

    def __init__(self, sandbox, ca_file):
        self.address = ""
        self.ca_file = str(ca_file)  # SSL_CERT_FILE for a bot in a process of its own.
        self.tunnels = []  # The host of each tunnel that was opened.
        self.bypassed = []  # Hosts that the bot tried to reach directly, which fails.
        self.refusals = {}  # For a host: an HTTP status, HANG_UP or STALL.
        self.untrusted = set()  # Hosts that show a certificate from an unknown CA.
        self._sandbox = sandbox
        self._trusted_ca, self._unknown_ca = trustme.CA(), trustme.CA()
        self._trusted_ca.cert_pem.write_to_path(self.ca_file)
        self._writers = []
        self._tasks = []

    @property
    def url(self):
        return f"http://{USER}:{quote(PASSWORD, safe='')}@{self.address}"

    def settings(self):
        """Moves every service to its `.test` name, including the addresses that Slack hands out."""
        self._sandbox.slack.url = f"https://{SLACK_HOOKS}"
        direct = self._sandbox.settings()
        moved = {
            name: direct[name].replace(self._sandbox.url, f"https://{host}") for name, host in HOSTS.items()
        }
        return moved | {"HTTPS_PROXY": self.url}

    async def cut(self):
        """Drop every open tunnel, as a restart of the proxy does."""
        while self._writers:
            self._writers.pop().transport.abort()
        await asyncio.gather(*self._tasks)
        await asyncio.sleep(0.01)  # For the bot's pool to see the connections end.

    async def serve(self, reader, writer):
        self._tasks.append(asyncio.current_task())
        self._writers.append(writer)
        with suppress(OSError, asyncio.IncompleteReadError):
            await self._tunnel(reader, writer)
        writer.close()

    async def _tunnel(self, reader, writer):
        head = (await reader.readuntil(b"\r\n\r\n")).decode()
        method, target, _ = head.split(" ", 2)
        host = target.removesuffix(":443")
        login = base64.b64encode(f"{USER}:{PASSWORD}".encode()).decode()
        refusal = self.refusals.get(host)
        if method != "CONNECT" or not host.endswith(".test"):
            refusal = 403
        elif f"Proxy-Authorization: Basic {login}\r\n" not in head:
            refusal = 407
        if refusal == STALL:
            await reader.read()
        elif isinstance(refusal, int):
            writer.write(f"HTTP/1.1 {refusal} Refused\r\nContent-Length: 0\r\n\r\n".encode())
        if refusal:
            return
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        ca = self._unknown_ca if host in self.untrusted else self._trusted_ca
        ca.issue_cert(host).configure_cert(context)
        writer.write(b"HTTP/1.1 200 Connection established\r\n\r\n")
        await writer.start_tls(context)
        self.tunnels.append(host)
        port = self._sandbox.url.rpartition(":")[2]
        sandbox_reader, sandbox_writer = await asyncio.open_connection("127.0.0.1", int(port))
        self._writers.append(sandbox_writer)
        await asyncio.gather(_copy(reader, sandbox_writer), _copy(sandbox_reader, writer))


async def _copy(reader, writer):
    with suppress(OSError):
        while data := await reader.read(65536):
            writer.write(data)
            await writer.drain()
    writer.close()


@pytest.fixture
async def proxy(sandbox, tmp_path, monkeypatch):
    """Name it before `world`, so that it outlives the bot."""
    proxy = Proxy(sandbox, tmp_path / "ca.pem")
    look_up = socket.getaddrinfo

    def without_test_names(host, *arguments, **options):
        if str(host).rstrip(".").endswith(".test"):
            proxy.bypassed.append(host)
            raise socket.gaierror(socket.EAI_NONAME, "Name or service not known")
        return look_up(host, *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", without_test_names)
    # aiohttp reads SSL_CERT_FILE once, when it is imported.
    trusting = ssl.create_default_context(cafile=proxy.ca_file)
    monkeypatch.setattr(aiohttp.connector, "_SSL_CONTEXT_VERIFIED", trusting)
    async with await asyncio.start_server(proxy.serve, "127.0.0.1", 0) as server:
        proxy.address = f"127.0.0.1:{server.sockets[0].getsockname()[1]}"
        yield proxy
        server.close()
        await proxy.cut()
