"""A throwaway PostgreSQL cluster on loopback, for the tests and the soak."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from bot.demo import free_port

MISSING = "PostgreSQL's server (initdb) is not installed"
MISSING_POOLER = "PgBouncer is not installed"


def binaries() -> Path | None:
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


def pooler_binary() -> str | None:
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


class Cluster:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._port = free_port()
        self._databases = 0
        self._user = "nobody" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if self._user:
            shutil.chown(folder, self._user)
        self._run(
            "initdb", "--auth=trust", "--username=bot", "--encoding=UTF8", "--no-locale", "--no-sync", "data"
        )

    def start(self) -> None:
        options = f"-p {self._port} -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c fsync=off"
        self._run("pg_ctl", "start", "--wait", "--pgdata=data", "--log=log", "--options", options)

    def crash(self) -> None:
        self._run("pg_ctl", "stop", "--wait", "--pgdata=data", "--mode=immediate")

    def new_database(self) -> str:
        self._databases += 1
        server = f"postgres://bot@127.0.0.1:{self._port}"
        self._run("createdb", f"--maintenance-db={server}/postgres", f"bot{self._databases}")
        return f"{server}/bot{self._databases}"

    @contextmanager
    def pooled(self, url: str) -> Iterator[str]:
        """The same database behind PgBouncer, in transaction mode with three server connections."""
        port = free_port()
        (self._folder / "users").write_text('"bot" ""\n')
        (self._folder / "pgbouncer.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={self._port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = trust\nauth_file = users\npool_mode = transaction\ndefault_pool_size = 3\n"
        )
        command = [pooler_binary() or "pgbouncer", "--quiet", "pgbouncer.ini"]
        with subprocess.Popen(command, cwd=self._folder, user=self._user) as pooler:
            try:
                while not _is_listening(port):
                    if pooler.poll() is not None:
                        raise RuntimeError("pgbouncer did not start")
                    time.sleep(0.02)
                yield url.replace(f":{self._port}/", f":{port}/")
            finally:
                pooler.kill()

    def dump(self, url: str) -> str:
        return self._run("pg_dump", url)

    def restore(self, dump: str, url: str) -> None:
        self._run("psql", "--quiet", "--set=ON_ERROR_STOP=1", url, given=dump)

    def log(self) -> str:
        return (self._folder / "log").read_text()

    def _run(self, program: str, *arguments: str, given: str = "") -> str:
        command = [str((binaries() or Path()) / program), *arguments]
        done = subprocess.run(
            command, cwd=self._folder, user=self._user, input=given, capture_output=True, text=True
        )
        if done.returncode:
            raise RuntimeError(f"{program} failed: {done.stderr}")
        return done.stdout


def _is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def cluster() -> Iterator[Cluster]:
    with tempfile.TemporaryDirectory(prefix="pubhub-bot-postgres-") as folder:
        made = Cluster(Path(folder))
        made.start()
        try:
            yield made
        finally:
            made.crash()
