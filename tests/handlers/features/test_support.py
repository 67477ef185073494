from datetime import timedelta

import pytest

from bot.sandbox.faults import Fault
from bot.sandbox.slack import GENERAL, SUPPORT
from tests.world import copenhagen


@pytest.fixture
def librarian(world):
    return world.librarian()


async def test_one_command_answers_why_a_patron_cannot_borrow(world, librarian, free, out):
    world.lender.loan_quota = 1
    world.lender.test_cards.append("0101900002")
    patron = await world.patron()
    world.lender.lend(patron.card, world.isbn("Ved Vejen"))
    world.lender.make_ready(world.lender.reserve(patron.card, out))
    await patron.borrows(free)
    await world.passes(minutes=1)
    for asked in (
        patron.card.support_id.lower(),
        f"<@{patron.id}|sample>",
        "010190-0002",
        "<tel:0101900002|0101900002>",
    ):
        answer = await librarian.says(f"/library lookup {asked}")
        for fact in (
            patron.card.support_id,
            f"<@{patron.id}>",
            "*Linked*\n11 January 2027 at 10:00",
            "*Loans*\nE-books: 1 of 1",
            "*Reservations*\nE-books: 1 of 3",
            "*Test card*\nYes",
            "#120: the patron's loan quota is used up",
            "a reservation is ready",
        ):
            assert fact in answer
        assert answer.surface["only_for"] == librarian.id
        assert not [
            each for each in world.lender.titles.values() if each.name in answer or each.isbn in answer
        ]


async def test_a_card_number_in_the_modal_works_for_someone_who_never_used_the_bot(world, librarian):
    card = world.person().card
    await librarian.says("/library lookup")
    answer = await librarian.submits(card=card.card)
    assert card.support_id in answer
    assert "Not linked in this bot" in answer
    assert "Unknown card" in await librarian.says("/library lookup 9999999999")
    assert "cannot find a card by its support ID" in await librarian.says(
        f"/library lookup {card.support_id}"
    )


@pytest.mark.parametrize(
    "traits",
    [{"is_restricted": True}, {"is_ultra_restricted": True}, {"team_id": "T0OTHER"}, {"is_stranger": True}],
)
async def test_guests_and_outsiders_in_the_channel_are_refused(world, librarian, patron, traits):
    answer = await librarian.says(f"/library lookup <@{patron.id}>")
    guest = world.librarian(**traits)
    assert "for the library's staff" in await guest.says("/library report")
    assert "for the library's staff" in await guest.clicks("Unlink card", answer)
    assert patron.dms == []


async def test_staff_are_checked_again_at_each_step_and_only_in_the_channel(world, librarian):
    await librarian.says("/library lookup")
    world.slack.members[SUPPORT].remove(librarian.id)
    assert "for the library's staff" in await librarian.submits(card="0101900001")
    world.slack.members[SUPPORT] += [*(f"U9{n}" for n in range(450)), librarian.id]
    assert "Library report" in await librarian.says("/library report")
    librarian.channel = GENERAL
    assert "only in the support channel" in await librarian.says("/library report")


@pytest.mark.parametrize("method", ["users.info", "conversations.members"])
async def test_when_slack_cannot_say_no_one_is_staff(world, librarian, method):
    await librarian.says("/library report")
    world.slack.faults.add(method, Fault.RATE_LIMIT)
    assert "could not confirm" in await librarian.says("/library report")


async def test_lookups_are_limited_for_each_person(world, librarian):
    for _ in range(30):
        assert "No card with that" in await librarian.says("/library lookup ABCDEF")
    assert "reached the limit" in await librarian.says("/library lookup ABCDEF")
    assert "No card with that" in await world.librarian().says("/library lookup ABCDEF")
    world.clock.advance(minutes=10)
    assert "No card with that" in await librarian.says("/library lookup ABCDEF")


async def test_staff_lift_a_lock_and_unlink_and_it_is_told_and_recorded(world, librarian):
    person = world.person()
    for _ in range(3):
        await person.links(pin="0000")
    assert "Locked until" in await librarian.says(f"/library lookup {person.card.card}")
    assert "The patron has been told" in await librarian.clicks("Lift PIN lock")
    assert "lifted the PIN lock" in person.dms[0]
    assert "is linked" in await person.links()

    answer = await librarian.says(f"/library lookup <@{person.id}>")
    await librarian.clicks("Unlink card")
    assert "unlinked your card" in person.dms[1]
    await world.person().links(person.card.card)
    assert "out of date" in await librarian.clicks("Unlink card", answer)
    report = await librarian.says("/library report")
    for action in ("lookup", "PIN lock lifted", "card unlinked"):
        assert f"<@{librarian.id}> · {action} · {person.card.support_id}" in report


async def test_asking_for_help_posts_the_support_id_and_the_code_once(world, librarian, patron, free):
    world.pubhub.add("CreateLoan", 146)
    refusal = await patron.borrows(free)
    world.slack.faults.add("chat.postMessage", Fault.HTML, times=1)
    assert "Slack did not accept" in await patron.clicks("Ask for help", refusal)
    assert "have been asked" in await patron.clicks("Ask for help", refusal)
    assert "already asked" in await patron.clicks("Ask for help", refusal)
    await patron.forges("ask_for_help", "<!channel>")
    (request,) = world.support_channel
    assert f"*{patron.card.support_id}* asks for help – #146" in request
    assert "Lykke-Per" not in request
    assert "Latest refusals" in await librarian.clicks("Look up", request)
    assert world.support_channel[0].text == request.text


async def test_the_report_gives_the_profile_and_the_bots_own_counts(world, librarian, patron, free, out):
    await patron.borrows(free)
    await patron.says(f"/reserve {out}")
    await patron.forges("borrow", out)
    report = await librarian.says("/library report")
    for fact in (
        "Loans a month: 9,000 (warning at 8,000)",
        "DKK a month: 75,000 (warning at 65,000)",
        "*Linked cards*\n1",
        "*Loans this month*\n1",
        "*Reservations this month*\n1",
        "1 × #135",
        "this bot alone",
    ):
        assert fact in report
    world.clock.advance(days=31)
    assert "*Loans this month*\n0" in await librarian.says("/library report")


async def test_the_ceiling_is_alerted_once_and_again_when_the_month_ends(world, patron, free):
    world.lender.monthly_loans = 0
    world.slack.faults.add("chat.postMessage", Fault.HTML, times=1)
    for _ in range(3):
        assert "#126" in await patron.borrows(free)
        await world.services.incidents.review()
    assert ["ceiling is reached (#126)" in alert for alert in world.support_channel] == [True]
    world.clock.now = copenhagen(2027, 2, 1)
    await world.services.incidents.review()
    assert "no longer stops loans" in world.support_channel[1]


async def test_rejected_credentials_are_alerted_once_and_on_recovery(world, patron, free):
    world.pubhub.add("*", 118)
    for _ in range(2):
        assert "#118" in await patron.says(f"/borrow {free}")
        await world.services.incidents.review()
    world.pubhub.clear()
    await world.services.incidents.review()
    assert [alert.text[:20] for alert in world.support_channel] == [
        "⚠ Pubhub rejects the",
        "✓ Pubhub accepts the",
    ]


async def test_one_title_outside_the_agreement_is_no_alert(world, patron, free):
    world.pubhub.add("CreateLoan", 139)
    await patron.borrows(free)
    await world.services.incidents.review()
    assert world.support_channel == []


@pytest.mark.parametrize(("minutes", "alerts"), [(1, 0), (5, 2)])
@pytest.mark.parametrize("service", ["Pubhub", "BorChk"])
async def test_only_an_outage_that_lasts_is_alerted(world, service, minutes, alerts):
    faults = getattr(world, service.lower())
    faults.add("*", Fault.HTML)
    await world.person().links()
    async with world.another_bot() as other:
        for minute in range(minutes + 2):
            if minute == minutes:
                faults.clear()
            world.clock.now += timedelta(minutes=1)
            await world.services.incidents.review()
            await other.services.incidents.review()
    said = [f"{service} has been down since 11 January 2027 at 10:00", f"{service} is back"]
    assert [text in alert for text, alert in zip(said[:alerts], world.support_channel, strict=True)] == [
        True
    ] * alerts


async def test_an_outage_of_one_endpoint_is_alerted_too(world, patron):
    world.pubhub.add("List", Fault.HTML)
    await world.passes(minutes=3)
    await world.services.incidents.review()
    assert ["Pubhub has been down" in alert for alert in world.support_channel] == [True]


async def test_a_card_number_shaped_like_a_support_id_is_found_in_the_form_and_never_recorded(
    world, librarian
):
    card = world.lender.enrol("N12345")
    await librarian.says("/library lookup N12345")
    await librarian.clicks("Look up a card number")
    assert card.support_id in await librarian.submits(card="N12345")
    assert "N12345" not in await librarian.says("/library report")


async def test_an_alert_that_slack_keeps_refusing_is_backed_off_from(world, patron, free):
    world.lender.monthly_loans = 0
    world.slack.faults.add("chat.postMessage", "restricted_action")
    await patron.borrows(free)
    for _ in range(120):
        world.clock.advance(seconds=30)
        await world.services.incidents.review()
    assert world.slack.faults.calls["chat.postMessage"] == 6
