"""Weeks of seeded chaos over a change of daylight saving, judged by what the stand-ins saw."""

import asyncio
import random
import re
from collections import Counter
from contextlib import AsyncExitStack
from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import CANCELLED, QUEUED, READY, Title
from services.clock import COPENHAGEN
from tests.world import Shown, copenhagen

STEP = timedelta(minutes=30)
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
HEADINGS = {"Last call": "last call", "Your reservation": "ready", "Your loan": "loan"}
TROUBLES = [
    ("pubhub", "*", Fault.HTML),
    ("pubhub", "*", Fault.DROP_REPLY),
    ("slack", "*", Fault.HTML),
    ("slack", "chat.postMessage", Fault.DROP_REPLY),
    ("slack", "chat.postMessage", Fault.DROP_REQUEST),
    ("slack", "chat.postMessage", Fault.RATE_LIMIT),
]


class Weeks:
    def __init__(self, world, patrons, seed):
        self.world, self.patrons, self.random = world, patrons, random.Random(seed)
        self.things = {}  # Each loan and reservation is of a title of its own.
        self.known_from = {}  # When polling by need must have found it.
        self.sent = Counter()
        self.calm_for = timedelta()
        self.trouble_ends = world.clock()
        self.owed = 0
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
        self.sent["at night", who] += not 8 <= now.astimezone(COPENHAGEN).hour < 21
        for line in Shown(surface).text.splitlines():
            kind = next((each for heading, each in HEADINGS.items() if line.startswith(heading)), kind)
            if found := re.fullmatch(r"\*(Book\d+)\*", line):
                thing = self.things[found[1]]
                is_live = (
                    thing.ends > now if kind == "loan" else thing.status == READY and thing.expires > now
                )
                self.sent["stale", found[1]] += not is_live
                self.sent[kind, found[1]] += 1

    def check_none_missed(self):
        """After two calm hours of daytime, everything whose time has come must have been told."""
        now = self.world.clock()
        if self.calm_for < 2 * HOUR or not 9 <= now.astimezone(COPENHAGEN).hour < 20:
            return
        for name, thing in self.things.items():
            if now < self.known_from[name] + STEP:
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

    def stir(self):
        world, now = self.world, self.world.clock()
        if now >= self.trouble_ends:
            world.pubhub.clear()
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


@pytest.mark.parametrize(
    ("database_url", "seed", "start"),
    [("sqlite", 1, (2027, 3, 18, 10)), ("postgresql", 2, (2027, 10, 21, 10))],
    indirect=["database_url"],
)
async def test_no_reminder_is_duplicated_stale_or_missed(world, seed, start):
    world.clock.now = copenhagen(*start)
    weeks, kills = Weeks(world, [await world.patron() for _ in range(3)], seed), 0
    for _ in range(3):
        async with AsyncExitStack() as stack:
            workers = [await stack.enter_async_context(world.another_bot()) for _ in range(2)]
            for _ in range(7 * DAY // STEP):
                world.clock.now += STEP
                weeks.stir()
                if weeks.random.random() < 0.15 and weeks.calm_for:
                    kills += await weeks.kill_in_mid_post(workers[0])
                await asyncio.gather(*(worker.services.reminders.tick() for worker in workers))
                weeks.check_none_missed()

    most = {"stale": 0, "loan": 2, "ready": 1, "last call": 1, "early": 1, "at night": 0}
    assert {key: count for key, count in weeks.sent.items() if count > most[key[0]]} == {}
    assert {kind for (kind, _), count in weeks.sent.items() if count} >= {"loan", "ready", "last call"}
    assert weeks.owed > 200
    assert kills > 2
