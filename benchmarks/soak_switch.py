"""The soak again, with a switch to Biblio midway, after which logins lapse within seconds."""

import asyncio
import json
import re
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

import aiohttp

from benchmarks import postgres
from benchmarks.processes import until
from benchmarks.soak_pubhub import Soak
from bot.sandbox import Sandbox
from bot.sandbox.block_kit import Json
from bot.sandbox.lender import Borrower
from bot.sandbox.people import NotAcknowledged

_LOGINS_AT_ONCE = 20


class SoakWithASwitch(Soak):
    """A patron logs in only when the bot has asked for it, or to hear of a loan once the faults are over."""

    # Two cores manage about seven of these logins a second. At a faster pace they queue, and most of
    # Biblio's loans are made after the faults have ended.
    seconds = 600.0

    def __init__(self, sandbox: Sandbox, cluster: postgres.Cluster, folder: Path) -> None:
        super().__init__(sandbox, cluster, folder)
        self._addresses: dict[str, str] = {}  # Of the latest Log in button that each patron has not used.
        self._has_switched = False
        self._tokens: set[str] = set()
        self._logins = asyncio.Semaphore(_LOGINS_AT_ONCE)
        sandbox.login.token_lifetime = timedelta(seconds=12)

    async def _strike(self, seconds: float) -> None:
        await super()._strike(seconds / 3)
        await self._switch()
        await super()._strike(seconds * 2 / 3)

    async def _switch(self) -> None:
        await asyncio.gather(*(server.stop() for server in self.servers))
        public_url = f"http://127.0.0.1:{self.ports[0]}"
        self.sandbox.login.redirect_uris.add(f"{public_url}/login/callback")
        self.settings |= self.sandbox.biblio_settings() | {"PUBLIC_URL": public_url, "MUNICIPALITIES": "909"}
        self.lender_faults, self.loan_operation = self.sandbox.biblio.faults, "create_loan"
        self.servers, self._has_switched = self._servers(), True
        await asyncio.gather(*(server.start() for server in self.servers))

    async def _link_again(self, user_id: str) -> None:
        if not self._has_switched:
            await super()._link_again(user_id)

    async def _before_a_click(self, user_id: str) -> None:
        if user_id in self._addresses:
            await self._log_in(user_id)
            await asyncio.sleep(self.random.uniform(0, 15))  # For some, the login has lapsed by the click.

    async def _after_the_faults(self) -> None:
        """Only a live list can settle a loan that is in doubt, so those who have not heard log in again."""
        self.sandbox.login.token_lifetime = timedelta(days=1)
        at_biblio = [user for user, person in self.patrons.items() if not person.loans]
        unsure = [user for user in at_biblio if user not in self.told]
        await asyncio.gather(*(self._log_in_afresh(user) for user in unsure))
        print(f"Loans at Biblio: {len(at_biblio)}. Logins: {len(self._tokens)}.", end=" ")
        print(f"Logged in again to settle a doubt: {len(unsure)}.")

    async def _log_in_afresh(self, user_id: str) -> None:
        self._addresses.pop(user_id, None)
        while not await self._log_in(user_id):
            with suppress(NotAcknowledged, TimeoutError):
                await self._either_process().command(user_id, "/library link")
                await until(lambda: user_id in self._addresses, 10)

    async def _log_in(self, user_id: str) -> bool:
        address, person = self._addresses.pop(user_id, None), self.patrons[user_id]
        if address is None:
            return False
        jar = aiohttp.CookieJar(unsafe=True)
        with suppress(aiohttp.ClientError):
            async with self._logins, aiohttp.ClientSession(cookie_jar=jar) as browser:
                form = re.search(r'action="([^"]+)"', await (await browser.get(address)).text())
                if form:
                    login_page = await browser.post(form[1])
                    last = await browser.post(login_page.url, data={"card": person.card, "pin": person.pin})
                    self._tokens.update(self.sandbox.login.tokens)
                    return "You are logged in" in await last.text()
        return False

    def _loans_of(self, person: Borrower) -> int:
        return len(person.loans) + len(self.sandbox.biblio.account_of(person).loans)

    def _planted(self) -> list[str]:
        return [*super()._planted(), *self._tokens, *(str(each.unique_id) for each in self.patrons.values())]

    def _note(self, user_id: str, message: Json) -> None:
        super()._note(user_id, message)
        if address := re.search(r'"url": "([^"]+/link/[^"]+)"', json.dumps(message["blocks"])):
            self._addresses[user_id] = address[1]
