"""Weeks of seeded chaos over a change of daylight saving, judged by what the stand-ins saw."""

import asyncio
import random
import re
from collections import Counter, defaultdict
from contextlib import AsyncExitStack
from datetime import timedelta
from itertools import pairwise

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import CANCELLED, QUEUED, READY, REDEEMED, Title
from services.clock import COPENHAGEN
from tests.world import Shown, copenhagen

STEP = timedelta(minutes=30)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
HEADINGS = {
    "Last call": "last call",
    "Your reservation": "ready",
    "Your loan": "loan",
    "The loan": "borrowed",
    "Reserve th": "left behind",
}
MOST = {"loan": 2, "ready": 1, "last call": 1, "early": 1, "borrowed": 1, "left behind": 1, "switched": 1}
pytestmark = pytest.mark.slow
TROUBLES = [
    ("pubhub", "*", Fault.HTML),
    ("pubhub", "*", Fault.DROP_REPLY),
    ("biblio", "*", Fault.HTML),
    ("biblio", "*", Fault.DROP_REPLY),
    ("slack", "*", Fault.HTML),
    ("slack", "chat.postMessage", Fault.DROP_REPLY),
    ("slack", "chat.postMessage", Fault.DROP_REQUEST),
    ("slack", "chat.postMessage", Fault.RATE_LIMIT),
]


def is_night(moment):
    return not 8 <= moment.astimezone(COPENHAGEN).hour < 21


def is_true(kind, thing, now):
    if kind == "loan":
        return thing.ends > now
    if kind == "borrowed":
        return thing.status == REDEEMED
    if kind == "left behind":
        return thing.status not in (QUEUED, READY, REDEEMED)
    return thing.status == READY and thing.expires > now


class Weeks:
    def __init__(self, world, patrons, seed):
        self.world, self.patrons, self.random = world, patrons, random.Random(seed)
        self.things = {}  # Each loan and reservation is of a title of its own.
        self.known_from = {}  # When polling by need must have found it.
        self.sent = Counter()
        self.calm_for = timedelta()
        self.trouble_ends = world.clock()
        self.owed = self.kills = 0
        world.lender.loan_quota = world.lender.reservation_quota = 99
        world.slack.on_show = self.judge

    def act(self):
        lender, now, patron = self.world.lender, self.world.clock(), self.random.choice(self.patrons)
        name = f"Book{len(self.things)}"
        title = lender.stock(Title(samples.isbn(len(self.things)), name, "Sample"))
        holds = [hold for hold in lender.holds(patron.card) if hold.status in (QUEUED, READY)]
        hold = self.random.choice(holds) if holds else None
        match self.random.choice(["borrow", "reserve", "reserve", "ready", "ready", "cancel", "redeem"]):
            case "borrow":
                self.things[name] = lender.lend(patron.card, title.isbn)
                self.things[name].age(now + timedelta(minutes=self.random.randrange(600, 9000)))
                self.known_from[name] = now + 12 * HOUR
            case "reserve":
                title.copies = 0
                self.things[name] = lender.reserve(patron.card, title.isbn)
                self.known_from[name] = now + 12 * HOUR
            case "ready" if hold and hold.status == QUEUED:
                lender.make_ready(hold)
                self.known_from[hold.title.name] = max(self.known_from[hold.title.name], now + HOUR)
            case "cancel" if hold:
                hold.status = CANCELLED
            case "redeem" if hold and hold.status == READY:
                lender.lend(patron.card, hold.title.isbn).age(now + 99 * DAY)

    def judge(self, who, surface):
        """No duplicate, nothing stale, nothing at night."""
        if who not in [patron.id for patron in self.patrons]:
            return
        now, kind = self.world.clock(), None
        self.sent["at night", who] += is_night(now) and not self.cannot_wait(who, Shown(surface))
        for line in Shown(surface).text.splitlines():
            kind = next((each for heading, each in HEADINGS.items() if line.startswith(heading)), kind)
            if found := re.fullmatch(r"\*(Book\d+)\*", line):
                thing = self.things[found[1]]
                self.sent["stale", found[1]] += not is_true(kind, thing, now)
                self.sent[kind, found[1]] += 1

    def cannot_wait(self, who, shown):
        """With a card, every deadline here is found long before its night."""
        return False

    def check_none_missed(self):
        """After two calm hours of daytime, everything whose time has come must have been told."""
        now = self.world.clock()
        if self.calm_for < 2 * HOUR or not 9 <= now.astimezone(COPENHAGEN).hour < 20:
            return
        for name, thing in self.things.items():
            if not self.must_be_known(name):
                continue
            if hasattr(thing, "ends") and now < thing.ends < now + 3 * DAY - STEP:
                self.owed += 1
                assert self.sent["loan", name], name
                if thing.ends < now + DAY - STEP and self.sent["early", name]:
                    assert self.sent["loan", name] == 2, name
                self.sent["early", name] |= thing.ends > now + DAY + 14 * HOUR
            elif getattr(thing, "status", None) == READY and now < thing.expires:
                self.owed += 1
                assert self.sent["ready", name] or self.sent["last call", name], name
                assert self.sent["last call", name] or thing.expires > now + 6 * HOUR - STEP, name

    def must_be_known(self, name):
        return self.world.clock() >= self.known_from[name] + STEP

    async def stir(self):
        world, now = self.world, self.world.clock()
        if now >= self.trouble_ends:
            world.pubhub.clear()
            world.biblio.clear()
            world.slack.faults.clear()
            self.calm_for += STEP
            if self.random.random() < 0.06:
                service, operation, fault = self.random.choice(TROUBLES)
                getattr(world.sandbox, service).faults.add(
                    operation, fault, chance=self.random.choice([0.5, 1])
                )
                self.trouble_ends, self.calm_for = now + self.random.randint(1, 16) * STEP, timedelta()
        if self.random.random() < 0.25:
            self.act()

    async def kill_in_mid_post(self, bot):
        faults = self.world.slack.faults
        faults.add("chat.postMessage", self.random.choice([Fault.STALL, Fault.STALL_REPLY]), times=1)
        tasks = [
            asyncio.ensure_future(each) for each in (bot.services.reminders.tick(), faults.stalling.wait())
        ]
        await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        was_killed = not tasks[0].done()
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
        faults.clear()
        if was_killed:
            self.calm_for = timedelta()
        return was_killed

    async def pass_a_week(self):
        async with AsyncExitStack() as stack:
            workers = [await stack.enter_async_context(self.world.another_bot()) for _ in range(2)]
            for _ in range(7 * DAY // STEP):
                self.world.clock.now += STEP
                await self.stir()
                if self.random.random() < 0.15 and self.calm_for:
                    self.kills += await self.kill_in_mid_post(workers[0])
                await asyncio.gather(*(worker.services.reminders.tick() for worker in workers))
                self.check_none_missed()

    def check_the_whole(self):
        assert {key: count for key, count in self.sent.items() if count > MOST.get(key[0], 0)} == {}
        assert {kind for (kind, _), count in self.sent.items() if count} >= {"loan", "ready", "last call"}
        assert self.owed > 200
        assert self.kills > 2


class WeeksWithASwitch(Weeks):
    """After the switch a login lasts a day, and people renew it only now and then."""

    def __init__(self, world, patrons, seed):
        super().__init__(world, patrons, seed)
        self.logged_in_at = {}
        self.asked_at = defaultdict(list)
        self.at_pubhub = None
        self.remembered = set()
        self.reminded_without_a_token = self.calls_with_a_dead_token = 0

    async def switch(self):
        world, login = self.world, self.world.sandbox.login
        for faults in (world.pubhub, world.biblio, world.slack.faults):
            faults.clear()
        world.sandbox.biblio.copy_queue()
        await world.switch_to_biblio()
        world.lender.loan_quota = world.lender.reservation_quota = world.lender.period_quota = 99
        self.at_pubhub, self.calm_for = set(self.things), timedelta()
        for patron in self.patrons:
            patron.card = world.lender.account_of(patron.login)
            for name, thing in self.things.items():
                if thing in patron.login.holds.values() and thing.title.isbn in patron.card.holds:
                    self.things[name] = patron.card.holds[thing.title.isbn]
                    self.at_pubhub.remove(name)
        live_token = login.live_token

        def counting(request):
            self.calls_with_a_dead_token += live_token(request) is None
            return live_token(request)

        login.live_token = counting

    async def stir(self):
        await super().stir()
        if self.at_pubhub is not None and self.calm_for and self.random.random() < 0.04:
            patron = self.random.choice(self.patrons)
            self.logged_in_at[patron.id] = self.world.clock()
            assert "You are logged in" in await patron.logs_in()

    def judge(self, who, surface):
        shown = Shown(surface)
        if surface.get("channel") != f"D{who}":
            self.world.seen[who].append(shown)
            return
        super().judge(who, surface)
        self.sent["switched", who] += "changed its lending system" in shown
        if "Log in again" in shown:
            self.asked_at[who].append(self.world.clock())
        if "soon" in shown and self.remembered & set(re.findall(r"Book\d+", shown.text)):
            self.reminded_without_a_token += self.token_age(who) > DAY

    def cannot_wait(self, who, shown):
        """A login at night can bring to light a deadline that passes before the morning."""
        named = [self.things[name] for name in re.findall(r"Book\d+", shown.text)]
        deadlines = [getattr(thing, "ends", None) or thing.expires for thing in named]
        is_tonight = any(is_night(each) and each - self.world.clock() < 11 * HOUR for each in deadlines)
        return is_tonight and self.token_age(who) < 11 * HOUR

    def token_age(self, who):
        return self.world.clock() - self.logged_in_at.get(who, self.world.clock() - 99 * DAY)

    def must_be_known(self, name):
        """A loan that was once seen is owed its reminders. A reservation is watched only with a token."""
        thing = self.things[name]
        if self.at_pubhub is None or name in self.at_pubhub:
            return super().must_be_known(name)
        owner = next(x for x in self.patrons if thing in (*x.card.loans, *x.card.holds.values()))
        is_seen = super().must_be_known(name) and 2 * HOUR <= self.token_age(owner.id) < DAY - STEP
        if is_seen and hasattr(thing, "ends"):
            self.remembered.add(name)
        return is_seen or name in self.remembered


@pytest.mark.parametrize(
    ("database_url", "seed", "start"),
    [("sqlite", 1, (2027, 3, 18, 10)), ("postgresql", 2, (2027, 10, 21, 10))],
    indirect=["database_url"],
)
async def test_no_reminder_is_duplicated_stale_or_missed(world, seed, start):
    world.clock.now = copenhagen(*start)
    weeks = Weeks(world, [await world.patron() for _ in range(3)], seed)
    for _ in range(3):
        await weeks.pass_a_week()
    weeks.check_the_whole()


@pytest.mark.parametrize(
    ("database_url", "seed", "start"),
    [("sqlite", 3, (2027, 10, 18, 10)), ("postgresql", 4, (2027, 3, 15, 10))],
    indirect=["database_url"],
)
async def test_nor_across_a_switch_to_biblio_with_logins_that_lapse(world, seed, start):
    world.clock.now = copenhagen(*start)
    weeks = WeeksWithASwitch(world, [await world.patron() for _ in range(3)], seed)
    await weeks.pass_a_week()
    await weeks.switch()
    for _ in range(3):
        await weeks.pass_a_week()
    weeks.check_the_whole()
    assert weeks.reminded_without_a_token > 0
    assert weeks.calls_with_a_dead_token == 0
    gaps = [later - earlier for times in weeks.asked_at.values() for earlier, later in pairwise(times)]
    assert min(gaps) >= 7 * DAY
