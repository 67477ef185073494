"""The real bot and the sandbox in one process, over loopback, with a clock that the test controls."""

import copy
import html
import json
import re
from collections import defaultdict
from contextlib import AsyncExitStack
from datetime import UTC, datetime, timedelta

import aiohttp

from bot import running, wiring
from bot.demo import free_port
from bot.sandbox import samples
from bot.sandbox.lender import EPUB
from bot.sandbox.slack import GENERAL, SUPPORT
from bot.settings import Settings
from services.clock import COPENHAGEN
from services.upstream import Limits

QUICK_RETRIES = Limits(backoff=(0.001, 0.001))
SECRET_KEY = "a-key-for-tests-0123456789-0123456789"


def copenhagen(*parts):
    return datetime(*parts, tzinfo=COPENHAGEN).astimezone(UTC)


class Clock:
    def __init__(self):
        self.now = copenhagen(2027, 1, 11, 10)

    def __call__(self):
        return self.now

    def advance(self, **span):
        self.now += timedelta(**span)


def walk(part):
    if isinstance(part, dict):
        yield part
    for child in part.values() if isinstance(part, dict) else part if isinstance(part, list) else ():
        yield from walk(child)


class Shown:
    """A message or a view as it was when it appeared."""

    def __init__(self, surface):
        self.surface = surface
        self.content = copy.deepcopy(surface)
        self.blocks = self.content.get("blocks", [])
        texts = [part["text"] for part in walk(self.blocks) if isinstance(part.get("text"), str)]
        self.text = "\n".join(texts) or surface["text"]
        self.controls = [
            (block, each) for block in self.blocks if block["type"] == "actions" for each in block["elements"]
        ]
        self.buttons = [each["text"]["text"] for _, each in self.controls if each["type"] == "button"]
        self.covers = [part["image_url"] for part in walk(self.blocks) if "image_url" in part]

    def __contains__(self, text):
        return text in self.text

    def __repr__(self):
        return repr(self.text)

    def find(self, label):
        for block, element in self.controls:
            for choice in element.get("options", [element]):
                if choice["text"]["text"] == label:
                    return block, element, choice if "options" in element else None
        raise AssertionError(f"No {label!r} in {self}")

    def url(self, label):
        return self.find(label)[1]["url"]


class Browser:
    """Follows redirects and keeps cookies, so the login remembers who used it last."""

    async def __aenter__(self):
        self.http = aiohttp.ClientSession(cookie_jar=aiohttp.CookieJar(unsafe=True))
        self.was_asked = False
        return self

    async def __aexit__(self, *_):
        await self.http.close()

    async def logs_in(self, address, card):
        page = await (await self.http.get(address)).text()
        reply = await self.http.post(re.search(r'action="([^"]+)"', page)[1])
        self.was_asked = reply.url.path.endswith("/login-service/login")
        if self.was_asked:
            reply = await self.http.post(reply.url, data={"card": card.card, "pin": card.pin})
        self.url, self.status = reply.url, reply.status
        return html.unescape(await reply.text())


class Person:
    def __init__(self, world, user_id, card):
        self.world, self.id, self.card = world, user_id, world.lender.account_of(card)
        self.login = card  # What they type at the login.
        self.channel = GENERAL
        self.seen = world.seen[user_id]
        self.account = world.slack.users[user_id]

    @property
    def dms(self):
        return [Shown(each) for each in self.world.slack.visible("", f"D{self.id}") if "bot_id" in each]

    @property
    def home(self):
        return Shown(self.world.slack.homes[self.id])

    async def says(self, line):
        return await self._does(self.world.people.command(self.id, line, self.channel))

    async def writes(self, text, **more):
        """A message to the bot."""
        return await self._does(self.world.people.write(self.id, text, f"D{self.id}", **more))

    async def posts(self, text, **more):
        """A message in the person's channel, with whatever it has unfurled into."""
        message = await self.world.people.write(self.id, text, self.channel, **more)
        await self.world.idle()
        return message

    async def finds_books_in(self, message):
        return await self._does(self.world.people.shortcut(self.id, message))

    async def clicks(self, label, on=None):
        on = on or self.seen[-1]
        return await self._does(self.world.people.click(self.id, on.surface, *on.find(label)))

    async def forges(self, action, value):
        """A click on a button that the bot never drew."""
        element = {"type": "button", "action_id": action, "value": value}
        message = {"channel": self.channel, "only_for": self.id}
        return await self._does(self.world.people.click(self.id, message, {}, element))

    async def submits(self, **typed):
        """The errors in the form, or else the answer."""
        before = len(self.seen)
        errors = await self.world.people.submit(self.id, typed)
        await self.world.idle()
        return errors or self.seen[before]

    async def opens_home(self):
        await self.world.people.open_home(self.id)
        await self.world.idle()
        return self.home

    async def links(self, card=None, pin=None):
        await self.says("/library link")
        return await self.submits(card=card or self.card.card, pin=pin or self.card.pin)

    async def logs_in(self, address=None, browser=None, card=None):
        """Go from the link page through the login and back. Gives the last page."""
        address = address or (await self.says("/library link")).url("Log in")
        async with Browser() as fresh:
            page = await (browser or fresh).logs_in(address, card or self.login)
        await self.world.idle()
        return page

    async def borrows(self, isbn):
        await self.says(f"/borrow {isbn}")
        return await self.clicks("Borrow")

    async def sets(self, **typed):
        await self.says("/library settings")
        return await self.submits(**typed)

    async def _does(self, action):
        """The answer: the first new thing on screen, once any "one moment" has been replaced."""
        before = len(self.seen)
        await action
        await self.world.idle()
        return next((each for each in self.seen[before:] if not each.text.endswith(" …")), None)


class World:
    def __init__(self, sandbox, clock, database_url):
        self.sandbox, self.clock = sandbox, clock
        self.lender, self.slack, self.people = sandbox.lender, sandbox.slack, sandbox.people
        self.pubhub, self.borchk, self.fbi = sandbox.pubhub.faults, sandbox.borchk.faults, sandbox.fbi.faults
        self.lender_faults, self.loan_operation = self.pubhub, "CreateLoan"
        self.login, self.biblio = sandbox.login.faults, sandbox.biblio.faults
        own = {"DATABASE_URL": database_url, "SECRET_KEY": SECRET_KEY, "PORT": "0", "POLL_RATE": "0"}
        self.settings = sandbox.settings() | own
        self.seen = defaultdict(list)
        self.slack.on_show = lambda who, surface: self.seen[who].append(Shown(surface))
        self._process = AsyncExitStack()

    async def start(self, limits=QUICK_RETRIES, **changes):
        """Start the bot, or start it again with other settings. None removes one."""
        await self.stop()
        self.settings = {name: value for name, value in (self.settings | changes).items() if value}
        self.bot = await self._process.enter_async_context(self.another_bot(limits))
        self.running = await self._process.enter_async_context(running.started(self.bot, reminds=False))
        self.url = self.people.bot_url = f"http://127.0.0.1:{self.running.port}"
        self.db, self.services = self.bot.db, self.bot.services

    async def switch_to_biblio(self, *, with_pubhub=True):
        """From here on `lender`, and the `card` of each new person, are Biblio's."""
        self.lender, self.lender_faults = self.sandbox.biblio.lender, self.biblio
        self.loan_operation = "create_loan"
        gone = (
            []
            if with_pubhub
            else [name for name in self.settings if name.startswith(("PUBHUB", "BORCHK_REQ"))]
        )
        settings = self.login_settings() | self.sandbox.biblio_settings() | {"MUNICIPALITIES": "909"}
        await self.start(**settings | dict.fromkeys(gone))

    def login_settings(self):
        port = free_port()
        self.sandbox.login.redirect_uris.add(f"http://127.0.0.1:{port}/login/callback")
        return self.sandbox.login_settings() | {"PORT": str(port), "PUBLIC_URL": f"http://127.0.0.1:{port}"}

    def another_bot(self, limits=QUICK_RETRIES):
        return wiring.assemble(Settings.of(self.settings), self.clock, limits)

    async def stop(self):
        await self._process.aclose()

    async def idle(self):
        await self.running.tasks.finish()
        while await self.people.echoes_delivered():
            await self.running.tasks.finish()

    async def passes(self, every=timedelta(minutes=30), **span):
        """Let time pass with the scheduler's tick running."""
        end = self.clock.now + timedelta(**span)
        await self.services.reminders.tick()
        while self.clock.now < end:
            self.clock.now = min(self.clock.now + every, end)
            await self.services.reminders.tick()

    def person(self, **traits):
        number = len(self.slack.users) + 1
        user = self.slack.add_user(f"U{number:04}", f"Sample Person{number}", **traits)
        return Person(self, user["id"], self.sandbox.lender.enrol(f"010190{number:04}", "pin-4711"))

    async def patron(self, **traits):
        person = self.person(**traits)
        await (person.logs_in() if "BIBLIO_URL" in self.settings else person.links())
        return person

    def librarian(self, **traits):
        person = self.person(**traits)
        person.channel = SUPPORT
        self.slack.members[SUPPORT].append(person.id)
        return person

    def isbn(self, name, format_id=EPUB):
        return samples.find(self.lender, name, format_id)

    @property
    def support_channel(self):
        return [Shown(each) for each in self.slack.visible("", SUPPORT)]

    def everything_shown(self):
        return json.dumps(
            [[each.content for each in seen] for seen in self.seen.values()] + [self.slack.homes]
        )
