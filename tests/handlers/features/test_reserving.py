import pytest

from bot.sandbox.faults import Fault
from bot.sandbox.lender import CANCELLED

pytestmark = pytest.mark.both_databases


async def test_reserving_shows_the_expected_date_and_can_be_cancelled(patron, out):
    answer = await patron.says(f"/reserve {out}")
    assert "expected on 20 January 2027" in answer
    assert "already reserved" in await patron.says(f"/reserve {out}")
    assert "is cancelled" in await patron.clicks("Cancel reservation", answer)
    assert patron.card.holds[out].status == CANCELLED
    assert "already ended" in await patron.clicks("Cancel reservation", answer)


async def test_a_reservation_with_no_date_promises_none(world, patron, free):
    world.lender.titles[free].copies = 0
    assert "Reserved: you are in the queue" in await patron.says(f"/reserve {free}")


async def test_a_free_book_is_offered_and_not_reserved(patron, free):
    answer = await patron.says(f"/reserve {free}")
    assert "no queue" in answer
    assert "Borrow" in answer.buttons
    assert (patron.card.holds, patron.card.loans) == ({}, [])


async def test_lost_replies_are_settled_by_looking(world, patron, out):
    world.pubhub.add("Create", Fault.DROP_REPLY)
    world.pubhub.add("Delete", Fault.DROP_REPLY)
    assert "You are in the queue" in await patron.says(f"/reserve {out}")
    assert "is cancelled" in await patron.clicks("Cancel reservation")
    assert (world.pubhub.calls["Create"], world.pubhub.calls["Delete"]) == (1, 1)


async def test_a_full_reservation_quota_leads_to_the_list_which_follows_a_cancellation(world, patron, out):
    world.lender.reservation_quota = 1
    await patron.says(f"/reserve {world.isbn('Ludvigsbakke')}")
    assert "#137" in await patron.says(f"/reserve {out}")
    listed = await patron.clicks("My reservations")
    assert "is cancelled" in await patron.clicks("Cancel reservation", listed)
    assert "no reservations" in str(listed.surface["blocks"])


async def test_contact_details_reach_old_and_new_reservations(world, patron, out):
    old = world.lender.reserve(patron.card, world.isbn("Ludvigsbakke"))
    assert "saved" in await patron.sets(email=" sample@example.org ", phone="+45 12 34 56 78")
    await patron.says(f"/reserve {out}")
    for hold in (old, patron.card.holds[out]):
        assert (hold.email, hold.phone) == ("sample@example.org", "12345678")
    await patron.sets(email="", phone="")
    assert (old.email, old.phone) == ("", "")


async def test_contact_details_that_did_not_arrive_are_sent_at_the_next_save(world, patron, out):
    hold = world.lender.reserve(patron.card, out)
    world.pubhub.add("Update", Fault.HTML, times=1)
    assert "did not reach" in await patron.sets(phone="12345678")
    await patron.sets()
    assert hold.phone == "12345678"


async def test_every_bad_field_in_the_settings_is_marked(patron):
    assert set(await patron.sets(email="sample", phone="123", lead_days=[])) == {
        "email",
        "phone",
        "lead_days",
    }


async def test_an_address_that_pubhub_rejects_is_not_kept(world, patron, out):
    world.lender.reserve(patron.card, world.isbn("Ludvigsbakke"))
    world.pubhub.add("Update", 141)
    assert "email" in await patron.sets(email="sample@example.org")
    await patron.says(f"/reserve {out}")
    assert patron.card.holds[out].email == ""


async def test_an_answer_that_slack_may_have_lost_is_followed_by_a_dm(world, patron, out):
    world.slack.faults.add("respond", Fault.HTML)
    await patron.says(f"/reserve {out}")
    assert ["may have lost my answer" in dm for dm in patron.dms] == [True]
    assert world.pubhub.calls["Create"] == 1
