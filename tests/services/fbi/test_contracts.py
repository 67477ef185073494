import json

import graphql
import pytest

from bot.sandbox import samples
from model.books import Availability, LoanStatus
from model.catalogue import Medium
from services.discovery import editions
from services.fbi import SeriesPlace, query, replies, series


@pytest.fixture(scope="module")
def schema(contracts):
    return graphql.build_schema((contracts / "fbi/dbc-fbi.fbcms-go.graphql").read_text("utf-8"))


@pytest.fixture
def recording(contracts):
    def with_our_language_code(fields):
        # The library sites ask for the two-letter code, and we ask for the three-letter one.
        code = {"da": "dan", "en": "eng"}.get(fields.get("iso639Set1"))
        return {**fields, "isoCode": code} if code else fields

    def read(name):
        text = (contracts / f"fbi/recorded/{name}.json").read_text("utf-8")
        return json.loads(text, object_hook=with_our_language_code)

    return read


def every_request(work, text):
    return [
        query.request(text, None, 0, 5),
        query.request(text, Medium.EBOOK, 0, 5, quota_free=True),
        query.quota_free(Medium.EBOOK, 0, 5),
        query.by_title(text, text, 5),
        query.by_isbns([work.print_isbn], 0, 20),
        query.by_creator(text, 20, only_digital=True),
        query.by_creator(text, 20, only_digital=False),
        query.by_id("id", work.work_id),
        query.by_id("pid", work.pid),
        query.by_id("faust", work.faust),
        query.by_ids([work.work_id, "unknown"]),
        query.similar(work.work_id, 20),
        query.in_series(work.work_id, 0),
        query.spelling(text + "x"),
    ]


def fitted_to_the_schema(fields):
    # The recordings have identifiers without a type, though the schema has none.
    return {"type": "NOT_SPECIFIED", **fields} if "value" in fields else fields


async def test_each_query_passes_dbcs_schema_and_the_sandbox_gives_just_what_it_asks(
    schema, sandbox, catalogue, fbi, http
):
    await fbi.search("tine")
    headers = {"Authorization": f"Bearer {next(iter(sandbox.fbi.tokens))}"}
    for body in every_request(catalogue.find(samples.VOLUMES[0]), "B.S. Ingemann"):
        async with http.post(sandbox.settings()["FBI_URL"], data=body, headers=headers) as reply:
            data = json.loads(await reply.text(), object_hook=fitted_to_the_schema)["data"]
        sent = json.loads(body)
        result = graphql.graphql_sync(
            schema,
            sent["query"],
            data,
            variable_values=sent["variables"],
            type_resolver=lambda value, *_: value.get("__typename", "Person"),
        )
        assert result.errors is None
        assert result.data == data


def test_the_travel_guide_has_six_editions_with_the_newest_first(recording):
    guide = replies.work(recording("work-with-many-editions"))
    assert (guide.title, guide.authors) == ("Turen går til Rom", ("Alfredo Tesio",))
    assert [(each.year, each.medium, each.isbn, each.narrators) for each in guide.editions] == [
        (2022, Medium.AUDIOBOOK, "9788740067163", ("Paul Becker",)),
        (2021, Medium.EBOOK, "9788740067156", ()),
        (2019, Medium.AUDIOBOOK, "9788740059311", ("Karen Abrahamsen",)),
        (2017, Medium.EBOOK, "9788740025316", ()),
        (2015, Medium.EBOOK, "9788740018493", ()),
        (2013, Medium.EBOOK, "9788740010671", ()),
    ]
    assert {each.language for each in guide.editions} == {"dan"}
    assert guide.editions[1].pid == "870970-basis:61809988"
    assert guide.is_in_print
    assert {"9788756753524", "9788740088588", "9788740067156"} <= guide.isbns


def test_of_the_travel_guide_the_e_book_of_2021_is_offered(recording):
    guide = replies.work(recording("work-with-many-editions"))
    live = {each.isbn: Availability(each.isbn, LoanStatus.LOANABLE, False) for each in guide.editions}
    books = editions.as_books(guide, editions.by_preference(guide), live)
    assert [(book.year, book.language) for book in editions.best_of_each_medium(books)] == [
        (2021, "dan"),
        (2022, "dan"),
    ]


def test_a_work_that_is_only_in_print_keeps_its_untyped_isbns(recording):
    potter = replies.work(recording("work"))
    assert (potter.work_id, potter.editions) == ("work-of:870970-basis:25245784", ())
    assert potter.is_in_print
    assert potter.series == (SeriesPlace("Harry Potter (bøger)"),)
    assert len(potter.isbns) == len(potter.pids) == 6
    assert {"9788702022223", "9788702272482"} <= potter.isbns


def test_a_series_whose_members_all_have_one_number_has_no_known_next(recording):
    (listed,) = series.page(recording("work"))
    assert series.volume_after("work-of:870970-basis:25245784", listed) is series.NoVolume.UNKNOWN


def test_a_recorded_search_keeps_only_what_our_lender_lends(recording):
    reply = recording("search-krimi")
    hits = replies.hits(reply, None)
    works = {work.title: work.editions for work in hits.works}
    assert (hits.total, hits.is_partial) == (120, False)
    assert not {"Storm front", "The closers", "Dirty Harry", "Det sorte ekko"} & works.keys()
    # Of 49 e-books and online audiobooks, OverDrive has two, and two lead only to Nota.
    assert sum(map(len, works.values())) == 45
    assert [each.isbn for each in works["Kniv"]] == ["9788770071987", "9788770071697"]
    assert [each.isbn for each in works["Mørkets ridder"]] == ["9788772044262", "9788772044026"]
    assert [each.year for each in works["Marekors"]] == [2012, 2011]
    assert [each.medium for each in works["Genfærd"]] == [Medium.AUDIOBOOK]
    assert [work.title for work in replies.hits(reply, None, quota_free=True).works] == ["Nøkkens spil"]
    everything = {work.title: work for work in replies.search_page(reply).works}
    assert len(everything) == 44
    assert everything["Det sorte ekko"].is_in_print
    assert not everything["Dirty Harry"].is_in_print
