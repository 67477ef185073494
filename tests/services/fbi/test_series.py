import pytest

from bot.sandbox import catalogue as sandbox_catalogue
from bot.sandbox.samples import SERIES, VOLUMES
from services.fbi import NextInSeries, SeriesPlace, series
from services.fbi.series import Member, NoVolume, Series


async def test_a_series_is_followed_through_a_volume_that_is_only_in_print(fbi, catalogue):
    found = [await fbi.next_in_series(catalogue.find(name).work_id) for name in VOLUMES]
    assert [(each.series, each.number, each.work.title, bool(each.work.editions)) for each in found[:3]] == [
        (SERIES, "Del 2", VOLUMES[1], True),
        (SERIES, "Del 3", VOLUMES[2], False),
        (SERIES, "4", VOLUMES[3], True),
    ]
    assert found[1].work.is_in_print
    assert found[1].work.series == (SeriesPlace(SERIES, "Del 3"),)
    assert found[3] is None


async def test_a_book_outside_any_series_has_no_next(fbi, catalogue):
    assert await fbi.next_in_series(catalogue.find("Tine").work_id) is None
    assert await fbi.next_in_series("work-of:870970-basis:1") is None


@pytest.mark.parametrize("lost", [1, 3])
async def test_a_volume_that_does_not_load_is_neither_skipped_nor_taken_for_the_end(fbi, catalogue, lost):
    catalogue.find(VOLUMES[lost]).fails_to_load = True
    assert await fbi.next_in_series(catalogue.find(VOLUMES[lost - 1]).work_id) == NextInSeries(SERIES)


async def test_a_long_series_is_paged_past_a_short_page_and_no_further_than_needed(fbi, catalogue, calls):
    volumes = [
        catalogue.add(sandbox_catalogue.Work(f"Hæfte {n}", "Sample Author", series={"Hæfter": f"Del {n}"}))
        for n in range(1, 121)
    ]
    volumes[9].fails_to_load = True
    assert (await fbi.next_in_series(volumes[49].work_id)).work.title == "Hæfte 51"
    assert calls["series"] == 2
    assert await fbi.next_in_series(volumes[-1].work_id) is None


async def test_of_several_series_a_numbered_one_that_goes_on_is_followed(fbi, catalogue):
    first = catalogue.find(VOLUMES[0])
    first.series = {"Klassikere": None, "Valdemarerne": "1", **first.series}
    catalogue.find("Tine").series = {"Klassikere": None}
    assert (await fbi.next_in_series(first.work_id)).work.title == VOLUMES[1]


@pytest.mark.parametrize("is_any_order", [True, False])
async def test_without_numbers_a_next_is_named_only_if_the_order_is_free(fbi, catalogue, is_any_order):
    for name in ("Tine", "Stuk"):
        catalogue.find(name).series = {"Klassikere": None}
        catalogue.find(name).is_any_order = is_any_order
    found = await fbi.next_in_series(catalogue.find("Tine").work_id)
    assert (found.work and found.work.title) == ("Stuk" if is_any_order else None)
    assert found.is_any_order == is_any_order


def test_a_series_in_the_works_own_language_is_preferred():
    foreign, own = Series("A", 2, (), is_in_same_language=False, is_popular=True), Series("B", 2, ())
    assert series.worth_following([foreign, own]) == [own]


@pytest.mark.parametrize(
    ("numbers", "expected"),
    [
        (["Del 9", "Del 10"], "Del 10"),
        (["1. del", "Bind 2"], "Bind 2"),
        (["1", "Del 1", "2"], "2"),
        (["1", "side story", "2"], "2"),
        (["1", "side story"], NoVolume.SERIES_ENDS),
        (["1", "3"], NoVolume.UNKNOWN),
        (["1", None, "2"], NoVolume.UNKNOWN),
        (["1", "1.5", "2"], NoVolume.UNKNOWN),
        (["1a", "1b", "2"], NoVolume.UNKNOWN),
        (["1", "2-3"], NoVolume.UNKNOWN),
        (["Sæson 1, del 1", "Sæson 2, del 2"], NoVolume.UNKNOWN),
    ],
)
def test_the_numbers_must_run_on(numbers, expected):
    members = tuple(Member(str(n), number, number == "side story") for n, number in enumerate(numbers))
    found = series.volume_after("0", Series("S", len(members), members))
    assert (found.number if isinstance(found, Member) else found) == expected
