"""What becomes of a row's title, author and ISBNs."""

import pytest

from services.discovery.reading_lists import WantedBook, read_file
from tests.services.discovery.reading_lists.exports import WANTED, written


def books(*rows, author_column="Author"):
    header = ["Title", author_column, "ISBN", "Exclusive Shelf"]
    return read_file(written([header, *([*row, "to-read"] for row in rows)]).encode())


@pytest.mark.parametrize(
    ("cell", "title"),
    [
        ("Fasandræberne (Afdeling Q, #2)", "Fasandræberne"),
        ("Fasandræberne (Afdeling Q #2.5)", "Fasandræberne"),
        ("Fasandræberne (Afdeling Q (dansk), #1-3; Krimi, #7)", "Fasandræberne"),
        ("Fasandræberne (Afdeling Q, bind 2)", "Fasandræberne"),
        ("Min kamp (bind 2)", "Min kamp (bind 2)"),
        ("Breve (Danmark, 1940-1945)", "Breve (Danmark, 1940-1945)"),
        ("Valhalla #1 : Ulven er løs", "Valhalla #1 : Ulven er løs"),
        ("Om <i>Hamlet</i>", "Om Hamlet"),
        ("(Serie #1)", "(Serie #1)"),
        ('="1984"', "1984"),
        (" Bla\u030a\u00a0 &aelig;bler &not pærer\u200b\n", "Blå æbler &not pærer"),
    ],
)
def test_titles(cell, title):
    assert books([cell, "", ""])[0].title == title


@pytest.mark.parametrize(
    ("column", "cell", "author"),
    [
        ("Author", "Martin Luther King, Jr.", "Martin Luther King, Jr."),
        ("Authors", "Lene Kaaberbøl, Agnete Friis", "Lene Kaaberbøl"),
        ("Authors", "Kurt Vonnegut, Jr., Agnete Friis", "Kurt Vonnegut Jr."),
        ("Author l-f", "Andersen Nexø, Martin", "Martin Andersen Nexø"),
        ("Primary Author", "Vonnegut, Kurt, Jr.", "Kurt Vonnegut Jr."),
        ("Primary Author", "Blixen, Karen, 1885-1962", "Karen Blixen"),
        ("Primary Author", "Saxo", "Saxo"),
        ("Primary Author", "", ""),
    ],
)
def test_authors(column, cell, author):
    assert books(["Høst", cell, ""], author_column=column)[0].author == author


@pytest.mark.parametrize(
    "cell",
    [
        '="0306406152"',
        "306406152",
        "".join(chr(0xFF10 + int(digit)) for digit in "0306406152"),
        "'9780306406157",
        "ISBN 978-0-306-40615-7",
        "978 0 306 40615 7",
        "9780306406157.0",
        "9.780.306.406.157,00",
        "9,780306406157E+12",
        "[0306406152]",
        "0306406152, 9780306406157",
    ],
)
def test_an_isbn_is_read_however_it_is_written(cell):
    assert books(["Høst", "", cell])[0].isbns == ("9780306406157",)


def test_an_isbn_may_end_in_x_and_lose_two_zeros():
    assert books(["Høst", "", "80442957x, 61709719"])[0].isbns == ("9780804429573", "9780061709715")


@pytest.mark.parametrize(
    "cell", ["9,78879E+12", "9.78879E+12", "9780306406158", "5701234567899", "B00ABCDEFG", "0000000000", "0"]
)
def test_a_ruined_isbn_leaves_the_title(cell):
    assert books(["Høst", "Bo", cell]) == (WantedBook("Høst", "Bo", ()),)


def test_a_rounded_isbn_is_dropped_even_when_its_check_digit_happens_to_fit():
    rounded = ", ".join(f"97887{digit}0000000" for digit in range(10))
    assert books(["Høst", "", rounded])[0].isbns == ()


def test_two_editions_become_one_book_with_both_isbns():
    found = books(["Høst (År, #3)", "Bo", "9788702123456"], ["HØST", "bo", "0306406152"], ["Høst", "Bo", ""])
    assert found == (WantedBook("Høst", "Bo", ("9788702123456", "9780306406157")),)


def test_namesakes_and_volumes_stay_apart():
    found = books(["Høst", "Bo", ""], ["Høst", "Ea", ""], ["År (År #1)", "", ""], ["År (År #2)", "", ""])
    assert [book.title for book in found] == ["Høst", "Høst", "År", "År"]


def test_a_row_needs_a_title_or_an_isbn():
    assert books(["", "Bo", ""], ["", "", "0306406152"]) == (WantedBook("", "", ("9780306406157",)),)


def test_a_book_shows_nothing_of_itself_in_a_log():
    assert repr(WANTED[0]) == "WantedBook()"
