from hypothesis import given
from hypothesis import strategies as st
from lxml import etree

from services.pubhub import operations


@given(
    st.text(st.characters(exclude_categories=("Cc", "Cs", "Cn")) | st.sampled_from("<&>%\"'\t")),
    st.sampled_from(["%(ebookid)s", "]]>", ""]),
)
def test_any_text_arrives_as_it_was_given(card, isbn):
    arguments = {
        "cardnumber": card,
        "retailerid": "1",
        "retailerkeycode": "k",
        "ebookid": isbn,
        "email": None,
    }
    body, _ = operations.contract(operations.URL_NAMESPACE).request("Create", arguments)
    assert [each.text or "" for each in etree.fromstring(body)[0][0]] == ["1", "k", isbn, card]
