import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.problems import BadInput, Mistake
from services.discovery import book_names
from services.discovery.book_names import CatalogueId, Isbn, Words


@pytest.mark.parametrize(
    "pasted",
    [
        "9788702108774",
        "978-87-02-10877-4",
        "978\u201387\u201102\u221210877\u20144",
        " 978 87 02 10877\u00a04.",
        "ISBN 9788702108774",
        "isbn-13: 978-8702108774",
        "ISBN13 9788702108774",
        "87-02-10877-1",
        "*9788702108774*",
        "`9788702108774`",
        "\u202a978\u200b8702\u00ad108774\ufeff",
        "\uff19\uff17\uff188702108774",
        "https://example.org/ting/object/870970-basis%3A1?isbn=9788702108774&x=1",
        "example.org/dp/8702108771",
        "Downtown (9788702108774)",
        "ISBN 87-02-10877-1 (hf.)",
        "Downtown, ISBN 87-02-10877-1",
        "Downtown, isbn: 8702108771, 2011",
        "87-02-10877-1 (ib.)",
        "ISBN 978-87-02-10877-4 (hf.)",
    ],
)
def test_an_isbn_is_found_as_people_paste_it(pasted):
    assert book_names.read(pasted) == (Isbn("9788702108774"),)


@pytest.mark.parametrize(
    ("typed", "mistake"),
    [
        ("9788702108775", Mistake.CHECK_DIGIT),
        ("978870210877", Mistake.ISBN_LENGTH),
        ("https://example.org/book", Mistake.LINK_WITHOUT_ISBN),
        ("010190-0001", Mistake.PERSONAL_NUMBER),
        ("01-01-90-1003", Mistake.PERSONAL_NUMBER),
        ("010190.1003", Mistake.PERSONAL_NUMBER),
        ("0101900007", Mistake.PERSONAL_NUMBER),
        ("cpr 01 01 90 1925 tak", Mistake.PERSONAL_NUMBER),
        ("cpr 01.01.1990 - 1925", Mistake.PERSONAL_NUMBER),
        ("bind 2 010190_1234", Mistake.PERSONAL_NUMBER),
        ("kort 3200-0012-34", Mistake.PERSONAL_NUMBER),
        ("a.js/0101901234", Mistake.PERSONAL_NUMBER),
        ("example.dk/book", Mistake.LINK_WITHOUT_ISBN),
        ("mit cpr er 010190 0001", Mistake.PERSONAL_NUMBER),
    ],
)
def test_a_mistake_is_named(typed, mistake):
    with pytest.raises(BadInput) as raised:
        book_names.read(typed)
    assert raised.value.mistakes == (mistake,)


@pytest.mark.parametrize(
    "title",
    [
        "1984",
        "Danmark 1940-1945",
        "J.P. Jacobsen",
        "Fahrenheit 451",
        "Node.js/Express",
        "ASP.NET/C#",
        "Danmarkshistorie bind 13 1925-1950",
        "Krigene 1914-1918, 1939-1945",
    ],
)
def test_titles_with_numbers_are_words(title):
    assert book_names.read(title) == Words(title)


@given(st.text(max_size=8), st.sampled_from(["", "-", " ", "\u2013", "\u200b", " - "]), st.text(max_size=8))
def test_words_never_hold_a_cpr_number(before, separator, after):
    try:
        found = book_names.read(f"{before}010190{separator}1234{after}")
    except BadInput:
        return
    assert isinstance(found, tuple) or "0101901234" not in re.sub(r"\D", "", found.text)


PID = "870970-basis:54829574"
WORK = CatalogueId(f"work-of:{PID}")
LINKS = [
    (f"https://bibliotek.example.dk/work/work-of:{PID}?type=bog", WORK),
    ("https://bibliotek.example.dk/work/work-of%3A870970-basis%3A54829574", WORK),
    (f"bibliotek.dk/materiale/de-syv-soestre_lucinda-riley/work-of:{PID}#top", WORK),
    ("https://ereolen.dk/ting/object/870970-basis%3A54829574", CatalogueId(PID)),
    (f"https://ereolengo.dk/ting/collection/{PID}", CatalogueId(PID, is_collection=True)),
    ("https://bibliotek.dk/linkme.php?rec.id=870970-basis%3A54829574", CatalogueId(PID)),
    ("https://bibliotek.dk/linkme.php?faust=54829574", CatalogueId("54829574")),
    ("https://bibliotek.dk/linkme.php?ccl=lid%3D54829574", CatalogueId("54829574")),
    ("https://bibliotek.dk/linkme.php?ccl=is%3D9788702108774", Isbn("9788702108774")),
    ("https://shop.example.dk/downtown_haeftet_9788702108774", Isbn("9788702108774")),
]


@pytest.mark.parametrize(("link", "name"), LINKS)
def test_a_link_in_a_message_names_its_book(link, name):
    assert book_names.names_in(f"Have you read _{link}_?") == (name,)
    assert book_names.names_in(f"See <{link}|this one>, or ({link}).") == (name,)
    assert book_names.read(link) == book_names.read(name.spelling) == (name,)


def test_a_long_message_gives_each_of_its_books_once_and_in_order():
    chatter = "and so on " * 199
    message = f"{chatter}978 87 02 10877 4 {chatter}{LINKS[0][0]}\n{'x' * 5000} 9788799900015, 9788702108774"
    assert book_names.names_in(message) == (Isbn("9788702108774"), WORK, Isbn("9788799900015"))


@pytest.mark.parametrize(
    "place", ["{}", "ISBN {}", "x.dk/dp/{}", "x.dk/ting/object/870970-basis:{}", "x.dk/linkme?faust={}"]
)
def test_a_cpr_number_is_never_a_name_though_it_is_a_valid_isbn_10(place):
    assert book_names.names_in(place.format("0101900007")) == ()


@given(st.lists(st.text() | st.sampled_from([link for link, _ in LINKS])).map(" ".join))
def test_any_message_can_be_read_and_its_names_spelled(message):
    for name in book_names.names_in(message):
        assert book_names.names_in(name.spelling) == (name,)
