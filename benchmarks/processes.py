"""The bot as a process of its own, and many linked patrons for it to serve."""

import asyncio
import os
import signal
import sys
import time
from asyncio.subprocess import DEVNULL
from collections.abc import Callable, Mapping
from contextlib import aclosing, suppress
from dataclasses import replace
from datetime import datetime
from pathlib import Path

import psutil
from sqlalchemy import insert, select
from sqlmodel import col

from bot.sandbox import Sandbox, borchk
from bot.sandbox.lender import Borrower
from model.patrons import Card
from storage import cards, schema
from storage.database import Database
from storage.tables import CardRow, PatronRow, TokenRow

_CHECKOUT = str(Path(__file__).parent.parent)


class Process:
    def __init__(self, settings: Mapping[str, str], log: Path, *arguments: str, module: str = "bot") -> None:
        self.log = log
        self._command = (sys.executable, "-m", module, *arguments)
        self._environment = {"PATH": os.environ["PATH"], "PYTHONPATH": _CHECKOUT, **settings}

    async def launch(self) -> None:
        with self.log.open("ab") as output:
            self._read_from = output.tell()
            # In the log's folder, where there is no .env.
            self.child = await asyncio.create_subprocess_exec(
                *self._command,
                env=self._environment,
                cwd=self.log.parent,
                stdin=DEVNULL,
                stdout=output,
                stderr=output,
            )

    async def start(self) -> None:
        await self.launch()
        await until(lambda: "Started" in self.output() or self.child.returncode is not None)
        if self.child.returncode is not None:
            raise RuntimeError(f"It did not start: {self.output()}")

    def output(self) -> str:
        return self.log.read_bytes()[self._read_from :].decode(errors="replace")

    def cpu_seconds(self) -> float:
        return float(sum(psutil.Process(self.child.pid).cpu_times()[:2]))

    async def stop(self, how: signal.Signals = signal.SIGTERM) -> int:
        with suppress(ProcessLookupError):
            self.child.send_signal(how)
        return await self.child.wait()


async def until(is_so: Callable[[], object], seconds: float = 60) -> None:
    deadline = time.monotonic() + seconds
    while not is_so():
        if time.monotonic() > deadline:
            raise TimeoutError(f"Still not so after {seconds} seconds")
        await asyncio.sleep(0.02)


async def link_many(
    sandbox: Sandbox, settings: Mapping[str, str], count: int, due: datetime
) -> dict[str, Borrower]:
    """Patrons by Slack user id, written straight to the store. Their cards are shaped like CPR numbers.

    Where the settings name Biblio, they have logged in, and the accounts are Biblio's.
    """
    linked = {}
    for number in range(count):
        user_id = sandbox.slack.add_user(f"U{number:07}", f"Sample {number}")["id"]
        linked[user_id] = sandbox.lender.enrol(f"3102{number:06}", "pin-kq7x")
    if "BIBLIO_URL" in settings:
        issuer, new_cards = "login:Biblio", {user: _login(sandbox, each) for user, each in linked.items()}
        linked = {user: sandbox.biblio.lender.account_of(each) for user, each in linked.items()}
    else:
        issuer = borchk.LIBRARY_CODE
        new_cards = {user: Card(each.card, each.support_id, lender="Pubhub") for user, each in linked.items()}
    async with aclosing(Database(settings["DATABASE_URL"], settings["SECRET_KEY"])) as db:
        await schema.migrate(db)
        never_quiet = db.vault.seal({"quiet_from": 0, "quiet_until": 0})  # A run may be at any hour.
        async with db.transaction() as connection:
            rows = [
                {"user_id": user, "timezone": "Europe/Copenhagen", "locale": "en-US", "sealed": never_quiet}
                for user in linked
            ]
            await connection.execute(insert(PatronRow), rows)
            await connection.execute(
                insert(CardRow),
                [cards.new_row(db, user, card, issuer, due) for user, card in new_cards.items()],
            )
            for card_id, user in await connection.execute(select(col(CardRow.id), col(CardRow.user_id))):
                if new_cards[user].token:
                    row = cards.token_row(db, replace(new_cards[user], id=card_id))
                    await connection.execute(insert(TokenRow).values(row))
    return linked


def _login(sandbox: Sandbox, person: Borrower) -> Card:
    account = sandbox.biblio.lender.account_of(person)
    return Card(
        account.card,
        account.support_id,
        lender="Biblio",
        is_login=True,
        municipality=person.municipality,
        token=sandbox.login.issue(person),
        token_expires=sandbox.lender.clock() + sandbox.login.token_lifetime,
    )
