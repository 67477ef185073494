"""Two real processes on PostgreSQL under kills and faults, judged by what the stand-ins saw."""

import argparse
import asyncio
import json
import random
import secrets
import signal
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from benchmarks import postgres
from benchmarks.processes import Process, link_many, until
from bot.demo import free_port
from bot.sandbox import Sandbox, samples
from bot.sandbox.block_kit import Json
from bot.sandbox.faults import Fault
from bot.sandbox.lender import Title
from bot.sandbox.people import NotAcknowledged, People

_TOLD = ("You have borrowed", "You have already borrowed", "The loan went through")


class Soak:
    """Each patron clicks Borrow until they have a loan with two days left, which is then due one reminder."""

    def __init__(self, sandbox: Sandbox, cluster: postgres.Cluster, folder: Path) -> None:
        self.sandbox, self.cluster, self.folder = sandbox, cluster, folder
        self.random = random.Random(1)
        store = {"DATABASE_URL": cluster.new_database(), "SECRET_KEY": secrets.token_hex(32)}
        self.settings = sandbox.settings() | store | {"LOG_LEVEL": "DEBUG", "POLL_RATE": "0"}
        self.ports = [free_port(), free_port()]
        self.servers = [
            Process(self.settings | {"PORT": str(port)}, folder / f"{port}.log", "serve")
            for port in self.ports
        ]
        self.reminded, self.told, self.blows = Counter[str](), set[str](), Counter[str]()
        self.title = sandbox.lender.stock(Title(samples.isbn(1), "Soak", "Sample Author"))
        sandbox.lender.monthly_loans = 1_000_000
        lend, clock = sandbox.lender.lend, sandbox.lender.clock
        sandbox.lender.lend = lambda *asked: lend(*asked).age(clock() + timedelta(2))  # type: ignore[method-assign]
        sandbox.slack.on_show = self._note

    async def run(self, count: int, seconds: float, patience: float) -> dict[str, int]:
        sandbox = self.sandbox
        self.patrons = await link_many(sandbox, self.settings, count, sandbox.lender.clock() + timedelta(1))
        everyone = (sandbox.pubhub.faults, sandbox.borchk.faults, sandbox.slack.faults)
        try:
            await asyncio.gather(*(server.start() for server in self.servers))
            for faults in everyone:
                faults.stall_seconds = 9
                for fault in Fault:
                    faults.add("*", fault, chance=0.001 if fault is Fault.RATE_LIMIT else 0.008)
            async with asyncio.timeout(seconds + 300), asyncio.TaskGroup() as group:
                for number, user_id in enumerate(self.patrons):
                    group.create_task(self._borrow(user_id, seconds * number / count))
                await self._strike(seconds)
                for faults in everyone:
                    faults.clear()
                    self.blows += faults.struck
            with suppress(TimeoutError):
                await until(lambda: len(self.reminded) == len(self.told) == count, patience)
            unaided = len(self.reminded)
            remind = Process(self.settings, self.folder / "remind.log", "remind")
            await remind.launch()
            await remind.child.wait()
        finally:
            await asyncio.gather(*(server.stop() for server in self.servers))
        loans = [len(each.loans) for each in self.patrons.values()]
        print(
            f"Loans: {sum(loans)}. Reminders: {self.reminded.total()}, {unaided} of them before `remind` ran."
        )
        print("Faults:", ", ".join(f"{name} {number}" for name, number in sorted(self.blows.items())))
        return {
            "duplicate loans": sum(loans) - count,
            "loans never confirmed": count - len(self.told),
            "duplicate reminders": self.reminded.total() - len(self.reminded),
            "lost reminders": count - len(self.reminded),
            "secrets in logs or the dump": self._leaks(),
            "views that Slack rejected": len(sandbox.slack.rejected),
        }

    async def _borrow(self, user_id: str, wait: float) -> None:
        await asyncio.sleep(wait)
        borrower, people = self.patrons[user_id], self.sandbox.people
        if self.random.random() < 0.1:  # These send a card number and a PIN through the bot as well.
            with suppress(NotAcknowledged, TimeoutError):
                await self._either_process().command(user_id, "/library link")
                await until(lambda: user_id in self.sandbox.slack.modals, 3)
                await people.submit(
                    user_id, {"card": borrower.card, "pin": self.random.choice([borrower.pin, "pin-kq7y"])}
                )
        while not borrower.loans:
            button = {
                "type": "button",
                "action_id": "borrow",
                "value": f"{self.title.isbn}:{time.time():.0f}",
            }
            await asyncio.gather(*(self._click(user_id, button) for _ in range(self.random.randint(1, 3))))
            await asyncio.sleep(8)

    async def _click(self, user_id: str, button: Json) -> None:
        with suppress(NotAcknowledged):
            await self._either_process().click(
                user_id, {"channel": f"D{user_id}", "only_for": user_id}, {}, button
            )

    def _either_process(self) -> People:
        self.sandbox.people.bot_url = f"http://127.0.0.1:{self.random.choice(self.ports)}"
        return self.sandbox.people

    async def _strike(self, seconds: float) -> None:
        began = time.monotonic()
        while time.monotonic() < began + seconds or not self.blows["database restart"]:
            await asyncio.sleep(self.random.uniform(2, 8))
            # Just after a post or a loan was carried out, and before its reply, is the worst moment.
            faults = self.random.choice([self.sandbox.pubhub.faults, self.sandbox.slack.faults])
            faults.stalling.clear()
            faults.add(
                "CreateLoan" if faults is self.sandbox.pubhub.faults else "chat.postMessage",
                Fault.STALL_REPLY,
                1,
            )
            with suppress(TimeoutError):
                await asyncio.wait_for(faults.stalling.wait(), 3)
            if self.blows["SIGKILL"] >= 2 + 4 * self.blows["database restart"]:
                await asyncio.to_thread(self.cluster.crash)
                await asyncio.sleep(2)
                await asyncio.to_thread(self.cluster.start)
                self.blows["database restart"] += 1
            else:
                server = self.random.choice(self.servers)
                await server.stop(signal.SIGKILL)
                await server.start()
                self.blows["SIGKILL"] += 1

    def _note(self, user_id: str, message: Json) -> None:
        text = json.dumps(message["blocks"])
        if "Your loan ends soon" in text:
            self.reminded[user_id] += 1
        if any(words in text for words in _TOLD):
            self.told.add(user_id)

    def _leaks(self) -> int:
        logs = "".join(path.read_text() for path in self.folder.glob("*.log"))
        written = logs + self.cluster.log() + self.cluster.dump(self.settings["DATABASE_URL"])
        planted = ["pin-kq7", *(each.card for each in self.patrons.values())]
        return sum(secret in written or secret.encode().hex() in written for secret in planted)


async def soak(cluster: postgres.Cluster, loans: int, seconds: float, patience: float) -> dict[str, int]:
    """What went wrong, by kind."""
    with tempfile.TemporaryDirectory(prefix="pubhub-bot-soak-") as folder:
        async with Sandbox() as sandbox:
            return await Soak(sandbox, cluster, Path(folder)).run(loans, seconds, patience)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--loans", type=int, default=2000)
    parser.add_argument("--seconds", type=float, default=180, help="how long the faults go on")
    parser.add_argument(
        "--patience", type=float, default=400, help="seconds for the schedulers to catch up alone"
    )
    arguments = parser.parse_args()
    if not postgres.binaries():
        sys.exit(postgres.MISSING)
    with postgres.cluster() as cluster:
        wrongs = asyncio.run(soak(cluster, arguments.loans, arguments.seconds, arguments.patience))
    print("\n".join(f"{count} {name}" for name, count in wrongs.items()))
    sys.exit(any(wrongs.values()))


if __name__ == "__main__":
    main()
