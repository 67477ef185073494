import json

import graphql
from hypothesis import given
from hypothesis import strategies as st

from services.fbi import query
from services.pubhub import Medium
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


def test_our_query_and_its_variables_pass_dbcs_schema(contracts):
    schema = graphql.build_schema((contracts / "fbi/dbc-fbi.fbcms-go.graphql").read_text("utf-8"))
    sent = json.loads(query.request("æøå", Medium.EBOOK, 5, 5))
    assert graphql.validate(schema, graphql.parse(sent["query"])) == []
    root = {"search": {"hitcount": 0, "works": []}}
    assert graphql.graphql_sync(schema, sent["query"], root, variable_values=sent["variables"]).errors is None


def test_an_isbn_is_used_only_where_there_is_no_publizon_identifier():
    def edition(**identifiers):
        listed = [{"type": kind, "value": value} for kind, value in identifiers.items()]
        return {"identifiers": listed, "materialTypes": [{"materialTypeGeneral": {"code": "EBOOKS"}}]}

    editions = [edition(ISBN="1" * 13, PUBLIZON="2" * 13), edition(ISBN="333-3333333333")]
    work = {"titles": {"full": ["T"]}, "manifestations": {"all": editions}}
    (found,) = query.hits({"data": {"search": {"hitcount": 1, "works": [work]}}}, None).works
    assert [each.isbn for each in found.editions] == ["2" * 13, "3" * 13]


@given(anything)
def test_nonsense_is_a_typed_error_or_no_books(works):
    try:
        hits = query.hits({"data": {"search": {"hitcount": 1, "works": works}}}, None)
    except UpstreamError:
        return
    assert hits.works == ()
