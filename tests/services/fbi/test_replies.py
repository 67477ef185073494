import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.catalogue import Medium
from services.fbi import Kind, records, replies, series
from services.upstream import UpstreamError

NAMES = [
    "titles",
    "full",
    "creators",
    "display",
    "manifestations",
    "all",
    "identifiers",
    "materialTypes",
    "type",
]
anything = st.recursive(
    st.none() | st.integers() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.sampled_from(NAMES), inner, max_size=3),
    max_leaves=8,
)


def test_an_isbn_is_used_only_where_there_is_no_publizon_identifier():
    def edition(**identifiers):
        listed = [{"type": kind, "value": value} for kind, value in identifiers.items()]
        return {"identifiers": listed, "materialTypes": [{"materialTypeGeneral": {"code": "EBOOKS"}}]}

    editions = [edition(ISBN="1" * 13, PUBLIZON="2" * 13), edition(ISBN="333-3333333333")]
    work = {"titles": {"full": ["T"]}, "manifestations": {"all": editions}}
    (found,) = replies.hits({"data": {"search": {"hitcount": 1, "works": [work]}}}, None).works
    assert [each.isbn for each in found.editions] == ["2" * 13, "3" * 13]


@given(anything)
def test_nonsense_is_a_typed_error_or_no_books(works):
    try:
        hits = replies.hits({"data": {"search": {"hitcount": 1, "works": works}}}, None)
    except UpstreamError:
        return
    assert hits.works == ()


@pytest.mark.parametrize(
    "read",
    [replies.cql_page, replies.work, replies.works, replies.recommended, replies.spellings, series.page],
)
@pytest.mark.parametrize("reply", [{}, {"data": {}}, {"data": {"work": None}, "errors": [{"message": "x"}]}])
def test_a_reply_without_its_answer_never_reads_as_not_found(read, reply):
    with pytest.raises(UpstreamError):
        read(reply)


def editions(*materials, **fields):
    record = {
        "materialTypes": [{"materialTypeSpecific": {"display": each}} for each in materials],
        "identifiers": [{"type": "ISBN", "value": "9788740067156"}],
        **fields,
    }
    return records.work({"titles": {"full": ["T"]}, "manifestations": {"all": [record]}}).editions


@pytest.mark.parametrize("ending", ["(online)", "(elektronisk)"])
@pytest.mark.parametrize(
    ("name", "kind"),
    [("billedbog", Kind.PICTURE_BOOK), ("tegneserie", Kind.COMIC), ("graphic novel", Kind.GRAPHIC_NOVEL)],
)
def test_books_with_pictures_are_e_books_of_their_own_kind(name, kind, ending):
    for materials in ([f"{name} {ending}"], ["e-bog", f"{name} {ending}"]):
        assert [(each.medium, each.kind) for each in editions(*materials)] == [(Medium.EBOOK, kind)]
    assert editions(name) == ()
    assert editions(f"{name} {ending}", accessTypes=[{"code": "PHYSICAL"}]) == ()


@pytest.mark.parametrize(
    ("identifier", "isbns"),
    [
        ({"value": "87-567-5352-7"}, ["9788756753524"]),
        ({"type": "NOT_SPECIFIED", "value": "9788740067156"}, ["9788740067156"]),
        ({"value": "5705535058821"}, []),
        ({"value": "87-567-5352-8"}, []),
        ({"value": "Masternr. 705114"}, []),
        ({"type": "URI", "value": "9788740067156"}, []),
    ],
)
def test_an_identifier_without_a_type_counts_only_if_it_is_an_isbn(identifier, isbns):
    assert [each.isbn for each in editions("e-bog", identifiers=[identifier])] == isbns


@pytest.mark.parametrize(
    ("text", "year"), [("[2019]", 2019), ("2018-2020", 2018), ("19??", None), (None, None)]
)
def test_the_year_is_read_from_the_cataloguers_text(text, year):
    assert editions("e-bog", edition={"publicationYear": {"display": text}})[0].year == year


def test_the_likeliest_spelling_comes_first():
    listed = [{"query": "b", "score": 0.5}, None, {"query": "a", "score": 1}]
    assert replies.spellings({"data": {"search": {"didYouMean": listed}}}) == ["a", "b"]
