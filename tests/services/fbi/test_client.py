import re

import pytest
from stdnum import isbn

from bot.sandbox import cql, fbi_records, samples
from bot.sandbox.lender import MP3, Title
from model.catalogue import Medium
from services.fbi import Kind, query
from services.upstream import Fault


def titles(works):
    return [work.title for work in works]


async def test_editions_come_newest_first_and_only_once(fbi):
    (guide,) = (await fbi.search(samples.GUIDE)).works
    assert [each.year for each in guide.editions] == [2022, 2021, 2019, 2017, 2015, 2013]
    assert guide.editions[0].narrators == (samples.NARRATOR,)
    assert guide.cover_url == guide.editions[0].cover_url is not None
    (guide,) = (await fbi.search(samples.GUIDE, Medium.EBOOK)).works
    assert [each.year for each in guide.editions] == [2021, 2017, 2015, 2013]


async def test_each_edition_has_its_own_language(fbi):
    (work,) = (await fbi.search(samples.TWO_LANGUAGES)).works
    assert [each.language for each in work.editions] == ["eng", "dan"]


async def test_picture_books_comics_and_podcasts_are_found(fbi):
    for name, medium, kind in (
        (samples.PICTURE_BOOK, Medium.EBOOK, Kind.PICTURE_BOOK),
        (samples.COMIC, Medium.EBOOK, Kind.COMIC),
        (samples.GRAPHIC_NOVEL, Medium.EBOOK, Kind.GRAPHIC_NOVEL),
        (samples.PODCAST, Medium.AUDIOBOOK, Kind.PODCAST),
    ):
        (work,) = (await fbi.search(name, medium)).works
        assert [each.kind for each in work.editions] == [kind]


async def test_only_search_leaves_out_what_cannot_be_lent(fbi):
    for name, is_in_print in (
        (samples.ONLY_IN_PRINT, True),
        (samples.ONLY_AT_NOTA, True),
        (samples.ONLY_AT_OVERDRIVE, False),
    ):
        assert (await fbi.search(name)).works == ()
        (work,) = await fbi.by_title(name)
        assert (work.editions, work.is_in_print) == ((), is_in_print)


async def test_a_page_can_be_empty_though_the_next_is_not(fbi):
    first = await fbi.search(samples.EMPTY_FIRST_PAGE, limit=5)
    second = await fbi.search(samples.EMPTY_FIRST_PAGE, offset=5, limit=5)
    assert (first.total, first.works) == (6, ())
    assert titles(second.works) == [samples.ON_SECOND_PAGE]


async def test_a_search_outside_the_quota_keeps_only_such_editions(fbi):
    hits = await fbi.search("andersen", quota_free=True)
    assert (hits.total, titles(hits.works)) == (1, ["Eventyr"])
    assert [(each.medium, each.is_quota_free) for each in hits.works[0].editions] == [(Medium.EBOOK, True)]


async def test_any_isbn_of_a_work_leads_to_its_digital_editions(sandbox, fbi, catalogue):
    tine = catalogue.find("Tine")
    digital = [samples.find(sandbox.lender, "Tine"), samples.find(sandbox.lender, "Tine", MP3)]
    for number in (tine.print_isbn, isbn.to_isbn10(tine.print_isbn), tine.old_print_isbn, *digital):
        found = await fbi.works_with_isbns([number, samples.isbn(1), "1 OR x"])
        assert list(found) == [number]
        assert [each.isbn for each in found[number].editions] == digital


async def test_a_digital_only_profile_knows_no_print(sandbox, fbi, catalogue):
    sandbox.fbi.is_digital_only = True
    digital = samples.find(sandbox.lender, "Tine")
    found = await fbi.works_with_isbns([catalogue.find("Tine").print_isbn, digital])
    assert list(found) == [digital]
    assert not found[digital].is_in_print
    assert await fbi.work(work_id=catalogue.find(samples.ONLY_IN_PRINT).work_id) is None


async def test_a_printed_book_can_get_a_digital_edition_later(sandbox, fbi, catalogue):
    work_id = catalogue.find(samples.ONLY_IN_PRINT).work_id
    assert (await fbi.work(work_id=work_id)).editions == ()
    title = samples.publish(sandbox.lender, samples.ONLY_IN_PRINT)
    assert [each.isbn for each in (await fbi.work(work_id=work_id)).editions] == [title.isbn]


async def test_many_isbns_go_in_batches_and_the_sandbox_reads_only_their_works(
    sandbox, fbi, calls, monkeypatch
):
    for number in range(10_000):
        sandbox.lender.stock(Title(samples.isbn(number), f"Bog {number}", "Sample Author"))
    read, records = set(), fbi_records.records
    monkeypatch.setattr(fbi_records, "records", lambda work, **how: read.add(work) or records(work, **how))
    found = await fbi.works_with_isbns(samples.isbn(number) for number in range(9960, 10_000))
    assert titles(found.values()) == [f"Bog {number}" for number in range(9960, 10_000)]
    assert (calls["cql"], len(read)) == (3, 40)


async def test_bad_cql_is_an_error_whose_text_holds_no_isbn(sandbox, fbi, caplog):
    sandbox.fbi.faults.add("cql", "bad cql")
    with pytest.raises(Fault, match=r"^FBI: CQL error$") as error:
        await fbi.works_with_isbns([samples.isbn(1)])
    assert samples.isbn(1) in error.value.detail
    assert samples.isbn(1) not in caplog.text


@pytest.mark.parametrize("text", ["", "isbn=1", "(term.isbn=1", "term.isbn=1 OR", 'phrase.creator="a"b"'])
def test_the_sandbox_refuses_bad_cql(text):
    with pytest.raises(cql.BadCql):
        cql.parse(text)


async def test_a_work_is_found_by_any_of_its_ids(fbi, catalogue):
    tine = catalogue.find("Tine")
    audio_pid = tine.pid_of(tine.titles[1])
    for asked in ({"work_id": tine.work_id}, {"pid": tine.pid}, {"pid": audio_pid}, {"faust": tine.faust}):
        work = await fbi.work(**asked)
        assert (work.work_id, work.editions[1].pid) == (tine.work_id, audio_pid)
    assert {tine.pid, audio_pid} < work.pids
    for asked in ({"work_id": tine.pid}, {"work_id": f"work-of:{audio_pid}"}, {"faust": "1"}, {"pid": ""}):
        assert await fbi.work(**asked) is None
    with pytest.raises(ValueError, match="exactly one"):
        await fbi.work(pid=tine.pid, faust=tine.faust)


async def test_a_failure_is_not_taken_for_an_unknown_work(sandbox, fbi, catalogue):
    sandbox.fbi.faults.add("work", "error")
    with pytest.raises(Fault) as error:
        await fbi.work(pid=catalogue.find("Tine").pid)
    assert error.value.detail == "Internal server error"


async def test_several_works_keep_their_order_around_the_gaps(fbi, catalogue):
    ids = [catalogue.find("Tine").work_id, "work-of:870970-basis:1", catalogue.find("Stuk").work_id]
    found = await fbi.works(ids)
    assert [(key, work.title) for key, work in found.items()] == [(ids[0], "Tine"), (ids[2], "Stuk")]


async def test_a_misspelling_gets_a_suggestion(fbi):
    assert await fbi.spellings("herman & pontopidan") == ("herman pontoppidan",)
    assert await fbi.spellings("Tine") == ()


async def test_a_creators_newest_digital_book_is_first_and_print_is_last(fbi, calls):
    newest_first = [samples.VOLUMES[n] for n in (3, 1, 0, 2)]
    assert titles(await fbi.by_creator("B.S. Ingemann", 2)) == newest_first[:2]
    assert calls["cql"] == 1
    assert titles(await fbi.by_creator('"B.S. Ingemann*?\\', 10)) == newest_first
    assert await fbi.by_creator("*", 10) == ()


async def test_similar_books_put_the_lendable_first(fbi, catalogue):
    works = await fbi.similar(catalogue.find(samples.GUIDE).work_id, 20)
    lendable = [bool(work.editions) for work in works]
    assert lendable == sorted(lendable, reverse=True)
    assert samples.ONLY_IN_PRINT in titles(works)
    assert await fbi.similar(catalogue.find(samples.GUIDE).work_id, 3) == works[:3]
    assert await fbi.similar("work-of:870970-basis:1", 3) == ()


async def test_a_title_is_matched_together_with_its_author(fbi):
    assert titles(await fbi.by_title("Tine", "Bang, Herman", 3)) == ["Tine"]
    assert await fbi.by_title("Tine", "Holberg", 3) == ()
    assert await fbi.by_title(" ", "Herman Bang", 3) == ()


async def test_no_input_takes_a_request_past_fbis_size_limit(fbi):
    long = "📚" * 5000
    assert (await fbi.search(long)).works == ()
    assert await fbi.by_title(long, long) == await fbi.by_creator(long) == await fbi.spellings(long) == ()
    assert await fbi.work(pid=long) is await fbi.next_in_series(long) is None
    assert await fbi.works([long, *(str(n).ljust(100, '"') for n in range(100))]) == {}
    assert len(query.by_title(long, long, 20)) < 10_000


async def test_the_largest_lookups_cost_less_than_what_fbi_calls_slow(sandbox, fbi, catalogue):
    for lookup in (
        lambda: fbi.works_with_isbns([samples.isbn(1)]),
        lambda: fbi.by_title("Tine", limit=100),
        lambda: fbi.by_creator("Herman Bang", 100),
        lambda: fbi.similar(catalogue.find("Tine").work_id, 100),
    ):
        await lookup()
        sent = sandbox.fbi.last_requests[-1]
        fields = re.findall(r"\w+", sent["query"].partition("fragment Book on Work")[2])
        # FBI charges 5 for a work, 50 for all its editions, and 1 for each field.
        assert 0 < len(fields) < 2500 / sent["variables"]["limit"] - 55
