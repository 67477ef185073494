"""Nobody borrows without knowing which edition it is, and the best one comes first."""

from datetime import timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.lender import EPUB, Title

pytestmark = pytest.mark.both_lenders


@pytest.fixture
def guide(world):
    return world.sandbox.fbi.catalogue.find(samples.GUIDE)


def lend_out(world, title):
    title.copies, title.out_until = 1, world.clock() + timedelta(minutes=10)


def of_year(work, year):
    return next(title for title in work.titles if title.year == year)


async def test_the_newest_edition_that_can_be_had_is_offered(world, patron, guide):
    assert "E-book · 2021 · Danish – Available now" in await patron.says("/borrow mellemitalien")
    lend_out(world, of_year(guide, 2021))
    assert "E-book · 2017 · Danish\nAvailable now" in await patron.says(f"/borrow {guide.print_isbn}")
    assert "E-book · 2017 · Danish – Available now" in await patron.says("/borrow mellemitalien")
    await patron.clicks("Borrow e-book")
    assert [loan.title.year for loan in patron.card.loans] == [2017]


async def test_a_page_leads_to_every_other_edition(patron, guide):
    assert "E-book · 2013" in await patron.says(f"/borrow {of_year(guide, 2013).isbn}")
    listed = await patron.clicks("All 6 editions")
    years = [line.split(" · ")[2] for line in listed.text.splitlines() if "Baedeker" in line]
    assert years == ["2022", "2021", "2019", "2017", "2015", "2013"]
    await patron.clicks("Borrow")
    assert [loan.title.year for loan in patron.card.loans] == [2022]


async def test_a_printed_book_leads_to_its_own_language_and_a_translation_says_that_it_is_one(world, patron):
    work = world.sandbox.fbi.catalogue.find(samples.TWO_LANGUAGES)
    assert "E-book · 2016 · Danish" in await patron.says(f"/borrow {work.print_isbn}")
    assert "E-book · 2021 · English" in await patron.clicks("All 2 editions")


async def test_a_page_names_narrator_and_series(world, patron):
    await patron.says(f"/borrow {world.isbn(samples.VOLUMES[1])}")
    page = await patron.clicks("Show audiobook")
    assert f"Read by {samples.NARRATOR} · Series: {samples.SERIES} (Del 2)" in page


async def test_an_edition_that_is_not_lent_leads_to_those_that_are(patron, guide):
    title = of_year(guide, 2021)
    title.is_offered = False
    answer = await patron.says(f"/borrow {title.isbn}")
    assert "Borrow" not in answer.buttons
    assert {"All 6 editions", "Other editions"} & set(answer.buttons)


async def test_the_edition_stands_beside_every_button_that_can_make_a_loan(world, patron, guide):
    title = of_year(guide, 2015)
    page = await patron.says(f"/borrow {title.isbn}")
    screens = [page, await patron.clicks("Add to wishlist"), await patron.says("/library wishlist")]
    lend_out(world, title)
    screens += [await patron.clicks("Borrow", page), await patron.clicks("Reserve")]
    await world.passes(minutes=45, every=timedelta(minutes=15))
    screens += [patron.dms[-1], await patron.says("/library reservations"), await patron.opens_home()]
    for screen in screens:
        assert {"Borrow", "Reserve", "Borrow it for me when it is ready"} & set(screen.buttons), screen
        assert f"*{samples.GUIDE}*\nKarl Baedeker · E-book · 2015 · Danish" in screen


async def test_other_kinds_of_book_are_found_and_named(patron):
    for name, kind in {
        samples.PICTURE_BOOK: "Picture book",
        samples.COMIC: "Comic",
        samples.GRAPHIC_NOVEL: "Graphic novel",
        samples.PODCAST: "Podcast",
    }.items():
        assert f"\n{kind} · 20" in await patron.says(f"/borrow {name}")


async def test_entities_in_the_catalogue_are_decoded(world, patron):
    world.lender.stock(Title(samples.isbn(1), "Krig &amp; fred", "Leo Tolst&oslash;j"))
    results = await patron.says("/borrow krig fred")
    assert "*Krig &amp; fred*\nLeo Tolstøj" in results  # Slack's own escape is the only one left.


async def test_a_page_with_nothing_to_lend_leads_on_and_blames_no_spelling(patron):
    results = await patron.says(f"/borrow {samples.EMPTY_FIRST_PAGE}")
    assert "There is more on the next" in results
    assert "spelling" not in results
    assert samples.ON_SECOND_PAGE in await patron.clicks("Next")
    assert "not in an edition that I can lend" in await patron.says(f"/borrow {samples.ONLY_AT_OVERDRIVE}")


async def test_another_spelling_is_offered_only_if_it_has_hits(patron):
    await patron.says("/borrow pontopidan")
    assert "Lykke-Per" in await patron.clicks("Search for “pontoppidan”")
    assert (await patron.says("/borrow phantasterme")).buttons == []


async def test_the_filters_are_turned_on_and_off_and_work_together(patron):
    await patron.says("/borrow herman bang")
    available = await patron.clicks("Available now")
    assert "Det hvide hus" in available
    assert "All copies are out" not in available
    free = await patron.clicks("Outside my quota")
    assert "*Stuk*\nHerman Bang\nE-book · 2020 · Danish · Outside the quota – Available now" in free
    assert "Tine" not in free
    assert "Nothing was found with these filters" in await patron.clicks("Audiobooks")
    assert "Tine" not in await patron.clicks("✓ Outside my quota")
    assert "Tine" in await patron.clicks("✓ Available now")


async def test_a_full_quota_leads_to_the_titles_outside_it(world, patron, free):
    page = await patron.says(f"/borrow {free}")
    assert "Outside my quota" not in page.buttons
    for name in ("Ved Vejen", "Tine", "Niels Lyhne", "Improvisatoren", "De Dødes Rige"):
        world.lender.add_loan(patron.card, world.lender.titles[world.isbn(name, EPUB)])
    refusal = await patron.clicks("Borrow", page)
    assert "Your quota for e-books is used up" in await patron.says("/borrow pontoppidan")
    assert "Outside my quota" in (await patron.says(f"/borrow {free}")).buttons
    listed = await patron.clicks("Outside my quota", refusal)
    assert listed.text.count("Outside the quota – Available now") == 4
    assert "You have borrowed the book" in await patron.clicks("Borrow e-book")
