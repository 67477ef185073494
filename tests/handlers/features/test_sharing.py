"""The message shortcut, Share, and unfurls."""

from urllib.parse import quote

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.slack import BOT_USER, GENERAL
from bot.sandbox.slack_app import LIBRARY_SITE
from tests.world import Shown

NO_SEARCH = dict.fromkeys(("FBI_URL", "FBI_CLIENT_ID", "FBI_CLIENT_SECRET", "FBI_AGENCY_ID"))


def public(world):
    return [Shown(each) for each in world.slack.visible("", GENERAL) if "bot_id" in each]


def link_to(isbn):
    return f"https://www.{LIBRARY_SITE}/find?from=slack&isbn={isbn}"


def unfurls(message):
    return [Shown(each) for each in message.get("attachments", ())]


async def shares(person, isbn):
    await person.says(f"/borrow {isbn}")
    return await person.clicks("Share")


@pytest.mark.both_lenders
async def test_the_shortcut_finds_the_books_in_a_message_privately(world, patron, free, out):
    tip = await world.person().posts(f"Read https://shop.example/bog-{free} before Thursday")
    page = await patron.finds_books_in(tip)
    assert "Lykke-Per" in page
    assert page.surface["only_for"] == patron.id
    assert "You have borrowed the book" in await patron.clicks("Borrow")

    both = await patron.finds_books_in(await world.person().posts(f"{'Long story. ' * 400} {free} or {out}?"))
    assert "Lykke-Per" in both
    assert "Kongens fald" in both
    assert public(world) == []


async def test_the_messages_other_words_go_nowhere(world, patron):
    answer = await patron.finds_books_in(await world.person().posts("Herman Bang, call 010190-4711"))
    assert "names no book" in answer
    assert "Bang" not in answer
    assert not world.fbi.calls


async def test_the_shortcut_on_a_reply_in_a_thread_answers_in_a_modal(world, patron, free):
    reply = await world.person().posts(free, thread_ts="1.000001")
    page = await patron.finds_books_in(reply)
    assert (page.surface["type"], "Lykke-Per" in page, "Share" in page.buttons) == ("modal", True, False)


@pytest.mark.both_lenders
async def test_share_asks_once_and_posts_a_card_with_nothing_personal(world, patron, free):
    await patron.borrows(free)
    await patron.sets(language="da")
    page = await patron.says(f"/borrow {free}")
    assert "confirm" in page.find("Del")[1]
    assert (await patron.clicks("Del")).buttons == []
    [card] = public(world)
    assert "Henrik Pontoppidan" in card
    assert card.buttons == ["Can I borrow it?"]
    assert patron.id not in str(card.content)

    await shares(world.person(), free)
    assert public(world)[1].text == card.text
    assert "Lykke-Per" in await world.person().finds_books_in(card.surface)


@pytest.mark.both_lenders
async def test_a_link_unfurls_into_the_same_card_in_the_librarys_language(world, free):
    await world.start(DEFAULT_LANGUAGE="da")
    person = world.person()
    await person.sets(language="en")
    draft = await world.people.draft(person.id, link_to(free))
    await world.idle()
    lookups = world.fbi.calls.total()
    [posted] = unfurls(await person.posts(f"Look: {link_to(free)}"))
    await shares(person, free)
    assert posted.text == unfurls(draft)[0].text == public(world)[0].text
    assert posted.buttons == ["Kan jeg låne den?"]
    assert world.fbi.calls.total() == lookups


@pytest.mark.parametrize("how", ["shared", "unfurled", "unfurled in a DM"])
@pytest.mark.both_lenders
async def test_the_cards_button_shows_each_their_own_page_and_lends_nothing(world, patron, free, how):
    await patron.borrows(free)
    if how == "shared":
        await shares(patron, free)
        [card] = public(world)
    else:
        patron.channel = "D0FRIENDS" if "DM" in how else GENERAL
        [card] = unfurls(await patron.posts(link_to(free)))
    colleague, visitor = await world.patron(), world.person()
    for person, sees in (
        (patron, "10 February 2027"),
        (colleague, "Available now"),
        (visitor, "Log in" if "BIBLIO_URL" in world.settings else "Link my library card"),
    ):
        page = await person.clicks("Can I borrow it?", card)
        assert sees in page
        assert page.surface["only_for"] == person.id
    assert world.lender_faults.calls[world.loan_operation] == 1
    assert "You have borrowed the book" in await colleague.clicks("Borrow")
    assert card.surface == card.content


@pytest.mark.both_lenders
async def test_each_link_to_a_work_or_a_printed_book_leads_to_a_digital_edition(world, patron):
    work, other = map(world.sandbox.fbi.catalogue.find, ("Lykke-Per", "Stuk"))
    links = [f"https://{LIBRARY_SITE}/work/{quote(work.work_id)}?type=bog", link_to(other.print_isbn)]
    first, second = unfurls(await patron.posts(" and ".join(links)))
    assert "E-book · Audiobook" in first
    assert "Lykke-Per" in await patron.clicks("Can I borrow it?", first)
    assert "Available now" in await patron.clicks("Can I borrow it?", second)


@pytest.mark.both_lenders
async def test_without_search_the_lender_describes_the_book(world, free):
    await world.start(**NO_SEARCH)
    [card] = unfurls(await world.person().posts(link_to(free)))
    assert "Lykke-Per" in card


@pytest.mark.both_lenders
async def test_an_unfurl_that_finds_nothing_stays_silent(world, free):
    person = world.person()
    in_print = world.sandbox.fbi.catalogue.find(samples.ONLY_IN_PRINT).print_isbn
    for link in (f"https://{LIBRARY_SITE}/opening-hours", link_to("9780000000002"), link_to(in_print)):
        assert unfurls(await person.posts(link)) == []
    for faults in (world.fbi, world.lender_faults):
        faults.add("*", 503, times=99)
    assert unfurls(await person.posts(link_to(free))) == []
    assert (world.slack.faults.calls["chat.unfurl"], person.seen) == (0, [])


async def test_a_bad_cover_does_not_cost_the_unfurl(world, free):
    world.slack.refuses_images = True
    [card] = unfurls(await world.person().posts(link_to(free)))
    assert card.covers == []


async def test_a_link_in_a_dm_is_answered_once_though_its_unfurl_changes_the_message(patron, free):
    await patron.writes(link_to(free))
    [answer] = patron.dms
    assert "Available now" in answer


async def test_share_is_offered_only_in_a_channel(patron, free):
    patron.channel = f"D{patron.id}"
    assert "Share" not in (await patron.says(f"/borrow {free}")).buttons
    assert "only be shared in a channel" in await patron.forges("share", free)


async def test_where_the_bot_is_not_invited_share_says_so_and_can_be_clicked_again(world, patron, free):
    patron.channel = "C0PRIVATE"
    page = await patron.says(f"/borrow {free}")
    assert "Type `/invite`" in await patron.clicks("Share")
    world.slack.members["C0PRIVATE"] = [BOT_USER]
    assert "is shared" in await patron.clicks("Share", page)


@pytest.mark.parametrize(
    ("fault", "said", "cards"),
    [("restricted_action", "I may not post", 0), (Fault.DROP_REPLY, "Look in the channel", 1)],
)
async def test_a_share_that_fails_is_explained_and_not_repeated(world, patron, free, fault, said, cards):
    world.slack.faults.add("chat.postMessage", fault)
    assert said in await shares(patron, free)
    assert len(public(world)) == cards
