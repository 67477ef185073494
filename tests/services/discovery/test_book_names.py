import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from model.problems import BadInput, Mistake
from services.discovery import book_names
from services.discovery.book_names import Isbn, Words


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
    assert book_names.read(pasted) == Isbn("9788702108774")


@pytest.mark.parametrize(
    ("typed", "mistake"),
    [
        ("9788702108775", Mistake.CHECK_DIGIT),
        ("978870210877", Mistake.ISBN_LENGTH),
        ("9788702108774 9788799900015", Mistake.SEVERAL_BOOKS),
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
    assert isinstance(found, Isbn) or "0101901234" not in re.sub(r"\D", "", found.text)
