"""What someone who has been away waits for, told by the calls that come before the answer."""

from collections import Counter

import pytest


async def calls_before_answer(world, action):
    """The calls that every outside system had been sent when the first answer reached Slack."""
    systems, counts, show = (world.slack.faults, world.lender_faults, world.fbi), [], world.slack.on_show

    def count(*shown):
        counts.append(sum((system.calls for system in systems), Counter()))
        show(*shown)

    for system in systems:
        system.calls.clear()
    world.slack.on_show = count
    await action
    world.slack.on_show = show
    return counts[0]


async def test_a_book_waits_only_for_calls_that_do_not_depend_on_each_other(world, patron):
    world.lender.lend(patron.card, world.isbn("Ved Vejen"))
    await world.start()
    calls = await calls_before_answer(world, patron.says(f"/borrow {world.isbn('Lykke-Per')}"))
    assert calls == Counter(
        [
            "GetProductLoanStatus",
            "GetProduct",
            "GetLibraryProfile",
            "GetLibraryUserOrderList",
            "token",
            "cql",
            "respond",
        ]
    )
    assert "Quota used: at most 1 of 5" in patron.seen[-1]


async def test_the_quota_is_exact_once_the_loans_are_known_or_when_it_may_be_full(world, patron):
    free = world.lender.titles[world.isbn("Ved Vejen")]
    free.is_free = True
    world.lender.lend(patron.card, free.isbn)
    await patron.opens_home()
    assert "Quota used: 0 of 5" in await patron.says(f"/borrow {world.isbn('Lykke-Per')}")
    world.lender.loan_quota = 1
    await world.start()
    page = await patron.says(f"/borrow {world.isbn('Lykke-Per')}")
    assert "Quota used: 0 of 1" in page
    assert "used up" not in page


@pytest.mark.both_lenders
async def test_a_page_asks_the_catalogue_once_and_slack_nothing(world, patron):
    await world.start()
    calls = await calls_before_answer(world, patron.says(f"/borrow {world.isbn('Lykke-Per')}"))
    assert (calls["cql"], calls["users.info"]) == (1, 0)


async def test_a_profile_that_changed_unannounced_is_stored_after_the_answer(world, patron):
    await world.start()
    patron.account["tz"] = "America/Nuuk"
    assert await calls_before_answer(world, patron.says("/library help")) == {"respond": 1}
    assert (await world.services.patrons.find(patron.id)).profile.timezone == "America/Nuuk"


async def test_a_first_visit_asks_slack_before_the_answer(world):
    calls = await calls_before_answer(world, world.person().says("/library help"))
    assert calls == {"users.info": 1, "respond": 1}
