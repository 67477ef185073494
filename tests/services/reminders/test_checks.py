import asyncio
from datetime import timedelta

import pytest
from sqlalchemy import Engine, event

from bot.sandbox.faults import Fault
from bot.sandbox.lender import CANCELLED, MP3
from tests.world import copenhagen

pytestmark = pytest.mark.both_databases

MINUTE = timedelta(minutes=1)


def times(person):
    return [float(dm.surface["ts"]) // 1 for dm in person.dms]


def at(*moments):
    return [copenhagen(2027, 1, *moment).timestamp() for moment in moments]


@pytest.fixture
def lend(world, patron):
    def lend(*ends, name="Lykke-Per", to=patron):
        return world.lender.lend(to.card, world.isbn(name)).age(copenhagen(2027, 1, *ends))

    return lend


@pytest.fixture
def hold(world, patron, out):
    return world.lender.reserve(patron.card, out)


async def test_loans_made_elsewhere_are_reminded_of_together_3_days_and_1_day_before(world, patron, lend):
    lend(16, 14)
    lend(16, 14, 20, name="Ved Vejen")
    await world.passes(days=6)
    assert times(patron) == at((13, 14), (15, 14))
    assert patron.dms[0].buttons == ["Read", "Download", "What next?"] * 2


async def test_after_downtime_only_the_most_urgent_stage_is_sent(world, patron, lend):
    lend(16, 14)
    lend(15, 9, name="Ved Vejen")
    await world.passes(hours=1)
    world.clock.now = copenhagen(2027, 1, 15, 15)
    await world.passes(days=2)
    (dm,) = patron.dms
    assert "Ved Vejen" not in dm


async def test_a_ready_reservation_gets_its_deadline_buttons_and_a_last_call(world, patron, hold):
    world.clock.advance(hours=6)
    world.lender.make_ready(hold)
    await world.passes(days=3)
    assert times(patron) == at((11, 16), (13, 10))
    assert "borrow it by 13 January 2027 at 16:00" in patron.dms[0]
    assert patron.dms[0].buttons == ["Borrow", "Cancel reservation"]
    assert "Last call" in patron.dms[1]
    assert "Johannes V. Jensen · E-book" in patron.dms[1]


async def test_a_click_in_a_reminder_borrows_and_no_last_call_follows(world, patron, hold):
    world.lender.make_ready(hold)
    await world.passes(hours=1)
    assert "You have borrowed" in await patron.clicks("Borrow", patron.dms[0])
    await world.passes(days=3)
    assert ["is ready" in dm for dm in patron.dms] == [True]


async def test_pubhub_is_read_again_so_a_moved_deadline_counts_and_an_ended_one_does_not(
    world, patron, lend, hold
):
    loan = lend(13, 12)
    world.lender.make_ready(hold)
    await world.passes(hours=1)
    hold.status, loan.ends = CANCELLED, copenhagen(2027, 1, 17, 12)
    await world.passes(days=7)
    assert times(patron) == at((11, 10), (14, 12), (16, 12))


async def test_quiet_hours_delay_a_notice_or_bring_it_forward(world, patron, lend, hold):
    lend(15, 23)
    world.clock.now = copenhagen(2027, 1, 12, 3)
    world.lender.make_ready(hold)  # It lapses at 03:00, so the last call cannot wait for the morning.
    await world.passes(days=4)
    assert times(patron) == at((12, 8), (13, 8), (13, 20, 30), (15, 8))


async def test_quiet_hours_are_in_the_persons_own_zone(world, lend):
    patron = await world.patron(tz="America/New_York")
    lend(12, 22, to=patron)
    await world.passes(hours=6)
    assert times(patron) == at((11, 14))


async def test_settings_choose_the_kinds_the_days_and_the_quiet(world, patron, lend, hold):
    await patron.sets(kinds=["loans"], lead_days=["2"], quiet_from="0", quiet_until="0")
    lend(15, 2)
    world.lender.make_ready(hold)
    await world.passes(days=5)
    assert times(patron) == at((13, 2))


async def test_an_outage_over_the_whole_window_loses_nothing(world, patron, lend):
    lend(15, 12)
    await world.passes(hours=1)
    world.pubhub.add("*", Fault.HTML)
    await world.passes(days=2)
    world.pubhub.clear()
    await world.passes(minutes=10, every=MINUTE)
    assert len(patron.dms) == 1


@pytest.mark.parametrize(
    "fault", [Fault.DROP_REPLY, Fault.DROP_REQUEST, Fault.HTML, Fault.RATE_LIMIT, "fatal_error"]
)
async def test_a_post_that_goes_wrong_arrives_once(world, patron, lend, fault):
    lend(13, 20)
    world.slack.faults.add("chat.postMessage", fault, times=1)
    world.slack.faults.add("conversations.history", Fault.HTML, times=1)
    await world.passes(minutes=20, every=MINUTE)
    (dm,) = patron.dms
    assert list(dm.surface["metadata"]["event_payload"]) == ["key"]


@pytest.mark.parametrize(
    ("service", "operation", "fault"),
    [
        ("pubhub", "GetLibraryUserOrderList", Fault.STALL),
        ("slack", "users.list", Fault.STALL),
        ("slack", "chat.postMessage", Fault.STALL),
        ("slack", "chat.postMessage", Fault.STALL_REPLY),
    ],
)
async def test_a_worker_killed_at_any_step_leaves_one_reminder(
    world, patron, lend, service, operation, fault
):
    lend(13, 20)
    faults = getattr(world.sandbox, service).faults
    faults.add(operation, fault, times=1)
    async with world.another_bot() as doomed:
        ticking = asyncio.ensure_future(doomed.services.reminders.tick())
        await faults.stalling.wait()
        ticking.cancel()
        await asyncio.wait([ticking])
        faults.clear()
    await world.passes(minutes=5, every=MINUTE)
    assert len(patron.dms) == 1


async def test_retry_after_holds_every_post(world, patron, lend):
    lend(13, 20)
    world.slack.faults.retry_after = 600
    world.slack.faults.add("chat.postMessage", Fault.RATE_LIMIT, times=1)
    await world.passes(minutes=1)
    other = await world.patron()
    lend(13, 20, to=other)
    await world.passes(minutes=15, every=MINUTE)
    assert times(patron) == times(other) == at((11, 10, 10))


async def test_a_deactivated_user_and_a_failing_card_hold_up_no_one(world, patron, lend):
    gone, failing, last = patron, await world.patron(), await world.patron()
    for person in (gone, failing, last):
        lend(13, 20, to=person)
    gone.account["deleted"] = True
    del world.lender.borrowers[failing.card.card]
    await world.passes(minutes=1)
    assert [len(person.dms) for person in (gone, failing, last)] == [0, 0, 1]
    gone.account["deleted"] = False
    await world.people.event({"type": "user_change", "user": gone.account})
    await world.idle()
    await world.passes(minutes=1)
    assert len(gone.dms) == 1


@pytest.mark.parametrize(
    ("trouble", "said", "loans"),
    [(None, "The loan went through", 1), (Fault.DROP_REPLY, "The loan went through", 1), (120, "(#120)", 0)],
)
async def test_a_ready_reservation_is_borrowed_when_that_was_chosen(world, patron, out, trouble, said, loans):
    other = world.isbn("Tine", MP3)
    await patron.says(f"/reserve {other}")
    await patron.says(f"/reserve {out}")
    assert "I will borrow it for you" in await patron.clicks("Borrow it for me when it is ready")
    world.pubhub.add("CreateLoan", trouble)
    for hold in patron.card.holds.values():
        world.lender.make_ready(hold)
    await world.passes(hours=5)
    assert [said in dm for dm in patron.dms] == [True]
    assert [loan.title.isbn for loan in patron.card.loans] == [out] * loans
    assert world.pubhub.calls["CreateLoan"] == 1


async def test_the_choice_can_be_undone_and_does_not_pass_to_a_later_reservation(world, patron, out):
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    assert "leave the borrowing to you" in await patron.clicks("Do not borrow it for me")
    await patron.clicks("Borrow it for me when it is ready")
    patron.card.holds[out].status = CANCELLED
    world.clock.advance(minutes=1)
    world.lender.make_ready(world.lender.reserve(patron.card, out))
    await world.passes(hours=2)
    assert (patron.card.loans, len(patron.dms)) == ([], 1)


@pytest.mark.parametrize(
    ("expected_in", "fewest", "most"), [(None, 96, 101), (-1, 96, 101), (2, 96, 101), (9, 24, 26)]
)
async def test_a_queued_card_is_polled_by_need(world, hold, expected_in, fewest, most):
    hold.expected = expected_in and world.clock() + timedelta(expected_in)
    world.pubhub.calls.clear()
    await world.passes(days=1, every=5 * MINUTE)
    assert fewest <= world.pubhub.calls["List"] <= most
    assert world.pubhub.calls["GetLibraryUserOrderList"] == 3


async def test_a_tick_with_nothing_due_is_one_query(world, patron):
    world.pubhub.calls.clear()
    await world.passes(days=1)
    assert world.pubhub.calls["List"] == 3
    statements = []

    def note(*call):
        statements.append(call[2:4])

    async with world.another_bot() as worker:
        await worker.services.reminders.tick()  # The first reads the workspace's members.
        event.listen(Engine, "before_cursor_execute", note)
        await worker.services.reminders.tick()
    event.remove(Engine, "before_cursor_execute", note)
    ((query, parameters),) = statements
    if world.db.file:
        async with world.db.connect() as connection:
            plan = await connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {query}", parameters)
        assert "USING INDEX ix_card_next_check_at" in str(plan.all())


async def test_while_slack_limits_user_lookups_reminders_keep_their_language(world, lend):
    patrons = [await world.patron() for _ in range(3)]
    await world.start(DEFAULT_LANGUAGE="da", POLL_CONCURRENCY="1")
    world.slack.faults.retry_after = 600
    world.slack.faults.add("users.list", Fault.HTML)
    world.slack.faults.add("users.info", Fault.RATE_LIMIT)
    for patron in patrons:
        lend(13, 20, to=patron)
    await world.passes(minutes=1)
    assert all("Dit lån udløber snart" in patron.dms[0] for patron in patrons)
    assert world.slack.faults.struck["RATE_LIMIT"] == 1


async def test_a_refused_automatic_loan_is_one_item_with_the_deadline_and_the_free_day(
    world, patron, lend, out
):
    world.lender.loan_quota = 1
    lend(25, 12)
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(hours=2)
    (dm,) = patron.dms
    assert dm.text.count("Kongens fald") == 1
    assert "A place frees on 25 January 2027. (#120)\nReady for you: borrow it by 13 January" in dm


@pytest.mark.parametrize(("lead_days", "told"), [(["14", "1"], (24, 10)), (["14"], (18, 10))])
async def test_no_loan_ends_soon_on_the_day_it_is_made(world, patron, free, lead_days, told):
    world.lender.loan_days = 14
    await patron.sets(lead_days=lead_days)
    await patron.borrows(free)
    await world.passes(days=14, every=timedelta(hours=6))
    assert times(patron) == at(told)


@pytest.mark.parametrize(
    "refusal", ["app_access_restricted", "token_revoked", "messages_tab_disabled", "fatal_error"]
)
async def test_a_refusal_that_repeats_is_backed_off_from(world, patron, lend, refusal):
    lend(13, 20)
    world.slack.faults.add("chat.postMessage", refusal)
    world.pubhub.calls.clear()
    await world.passes(hours=6, every=2 * MINUTE)
    assert world.slack.faults.calls["chat.postMessage"] <= 12
    assert world.pubhub.calls.total() <= 24
    world.slack.faults.clear()
    await world.passes(hours=4)
    assert len(patron.dms) == 1


async def test_a_reminder_that_is_too_long_is_shortened_and_names_every_book(world, patron, lend):
    names = ("Lykke-Per", "Ved Vejen", "Tine", "Stuk", "Eventyr", "Niels Lyhne", "Improvisatoren")
    for name in names:
        lend(13, 20, name=name)
    world.slack.longest_message = 4_000
    await world.passes(minutes=1)
    (dm,) = patron.dms
    assert all(name in dm for name in names)
    assert 0 < dm.buttons.count("Read") < len(names)


async def test_a_notification_names_the_book_and_the_deadline(world, patron, lend):
    lend(13, 20)
    await world.passes(minutes=1)
    assert (
        patron.dms[0]
        .surface["text"]
        .startswith(
            "Your loan ends soon\nLykke-Per\nHenrik Pontoppidan · E-book\n"
            "Yours until 13 January 2027 at 20:00"
        )
    )


async def test_the_buttons_that_were_used_give_way_to_the_outcome(world, patron, hold):
    world.lender.make_ready(hold)
    world.lender.make_ready(world.lender.reserve(patron.card, world.isbn("Ludvigsbakke")))
    await world.passes(minutes=1)
    key = patron.dms[0].surface["metadata"]
    await patron.clicks("Borrow", patron.dms[0])
    assert patron.dms[0].buttons == ["Borrow", "Cancel reservation"]
    await patron.clicks("Cancel reservation", patron.dms[0])
    (dm,) = patron.dms
    assert (dm.buttons, dm.surface["metadata"]) == ([], key)
    assert "You have borrowed" in dm
    assert "is cancelled" in dm


async def test_home_is_drawn_again_after_an_automatic_loan(world, patron, out):
    await patron.says(f"/reserve {out}")
    await patron.clicks("Borrow it for me when it is ready")
    world.lender.make_ready(patron.card.holds[out])
    await world.passes(hours=1)
    assert "Loans (1)" in patron.home


async def test_a_control_character_in_one_title_costs_no_reminder(world, patron, lend):
    lend(13, 20).title.name = "Far &amp; s\x0bøn"
    await world.passes(minutes=1)
    assert "*Far &amp; søn*" in patron.dms[0]  # Escaped once, for Slack.
