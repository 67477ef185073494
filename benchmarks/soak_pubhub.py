"""Two real processes on PostgreSQL under kills and faults, judged by what the stand-ins saw."""

import asyncio
import json
import random
import secrets
import signal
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
from bot.sandbox.lender import Borrower, Lender, Loan, Title
from bot.sandbox.people import NotAcknowledged, People

_TOLD = ("You have borrowed", "You have already borrowed", "The loan went through")


class Soak:
    """Each patron clicks Borrow until they have a loan with two days left, which is then due one reminder."""

    seconds = 180.0

    def __init__(self, sandbox: Sandbox, cluster: postgres.Cluster, folder: Path) -> None:
        self.sandbox, self.cluster, self.folder = sandbox, cluster, folder
        self.random = random.Random(1)
        store = {"DATABASE_URL": cluster.new_database(), "SECRET_KEY": secrets.token_hex(32)}
        self.settings = sandbox.settings() | store | {"LOG_LEVEL": "DEBUG", "POLL_RATE": "0"}
        self.ports = [free_port(), free_port()]
        self.servers = self._servers()
        self.lender_faults, self.loan_operation = sandbox.pubhub.faults, "CreateLoan"
        self.reminded, self.told, self.blows = Counter[str](), set[str](), Counter[str]()
        self.title = sandbox.lender.stock(Title(samples.isbn(1), "Soak", "Sample Author"))
        for lender in (sandbox.lender, sandbox.biblio.lender):
            _lend_for_two_days(lender)
        sandbox.slack.on_show = self._note

    async def run(self, count: int, seconds: float, patience: float) -> dict[str, int]:
        sandbox = self.sandbox
        self.patrons = await link_many(sandbox, self.settings, count, sandbox.lender.clock() + timedelta(1))
        everyone = [each.faults for each in (sandbox.pubhub, sandbox.biblio, sandbox.borchk, sandbox.slack)]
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
            await self._after_the_faults()
            with suppress(TimeoutError):
                await until(lambda: len(self.reminded) == len(self.told) == count, patience)
            unaided = len(self.reminded)
            remind = Process(self.settings, self.folder / "remind.log", "remind")
            await remind.launch()
            await remind.child.wait()
        finally:
            await asyncio.gather(*(server.stop() for server in self.servers))
        loans = [self._loans_of(each) for each in self.patrons.values()]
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
        if self.random.random() < 0.1:
            await self._link_again(user_id)
        while not self._loans_of(self.patrons[user_id]):
            await self._before_a_click(user_id)
            button = {
                "type": "button",
                "action_id": "borrow",
                "value": f"{self.title.isbn}:{time.time():.0f}",
            }
            await asyncio.gather(*(self._click(user_id, button) for _ in range(self.random.randint(1, 3))))
            await asyncio.sleep(8)

    async def _link_again(self, user_id: str) -> None:
        """Send a card number and a PIN through the bot as well."""
        borrower = self.patrons[user_id]
        typed: Json = {"card": borrower.card, "pin": self.random.choice([borrower.pin, "pin-kq7y"])}
        with suppress(NotAcknowledged, TimeoutError):
            await self._either_process().command(user_id, "/library link")
            await until(lambda: user_id in self.sandbox.slack.modals, 3)
            await self.sandbox.people.submit(user_id, typed)

    async def _before_a_click(self, user_id: str) -> None:
        """A card needs nothing."""

    async def _after_the_faults(self) -> None:
        """A card needs nothing."""

    def _loans_of(self, person: Borrower) -> int:
        return len(person.loans)

    def _planted(self) -> list[str]:
        return ["pin-kq7", *(each.card for each in self.patrons.values())]

    def _servers(self) -> list[Process]:
        return [
            Process(self.settings | {"PORT": str(port)}, self.folder / f"{port}.log", "serve")
            for port in self.ports
        ]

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
            faults = self.random.choice([self.lender_faults, self.sandbox.slack.faults])
            faults.stalling.clear()
            operation = self.loan_operation if faults is self.lender_faults else "chat.postMessage"
            faults.add(operation, Fault.STALL_REPLY, 1)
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
        return sum(secret in written or secret.encode().hex() in written for secret in self._planted())


def _lend_for_two_days(lender: Lender) -> None:
    lender.monthly_loans, add_loan = 1_000_000, lender.add_loan

    def add_old_loan(borrower: Borrower, title: Title) -> Loan:
        return add_loan(borrower, title).age(lender.clock() + timedelta(2))

    lender.add_loan = add_old_loan  # type: ignore[method-assign]
