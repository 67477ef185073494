"""Each site's export gives the same books, however it was saved."""

import csv
import io

import pytest

from services.discovery.reading_lists import WantedBook, read_file
from tests.services.discovery.reading_lists.exports import (
    CODE_PAGES,
    EXPORTS,
    SHAPES,
    UNICODE,
    WANTED,
    as_exported,
    written,
)

# The ISBNs of each book that a sample wants.
SAMPLES = {
    "goodreads-24-columns.csv": [()],
    "goodreads-31-columns.csv": [("9781591841388",), ("9781591842330",), ()],
    "storygraph.csv": [("9781451673265",), ("9780140328721",)],
    "bookwyrm.csv": [()],
    "librarything.tsv": [("9782070291342",), ("9782020104722",), ("9782266062329",)],
}


def saved_in_every_encoding(text):
    for name, save in UNICODE.items():
        yield name, save(text)
    for code_page in CODE_PAGES:
        if text.encode(code_page, "replace").decode(code_page) == text:
            yield code_page, text.encode(code_page)


def listing(*titles):
    return written([["Title", "Author", "Exclusive Shelf"], *([title, "", "to-read"] for title in titles)])


def titles_in(content):
    return [book.title for book in read_file(content)]


@pytest.mark.parametrize("shape", SHAPES)
def test_our_exports_in_every_shape_and_encoding(shape):
    for site, rows in EXPORTS.items():
        for encoding, content in saved_in_every_encoding(SHAPES[shape](rows)):
            assert read_file(content) == WANTED, (site, encoding)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_samples_in_every_shape_and_encoding(contracts, name):
    content = (contracts / "reading-lists" / name).read_bytes().replace(b"Your library", b"Wishlist")
    books = read_file(content)
    assert [book.isbns for book in books] == SAMPLES[name]
    for book in books:
        assert book.title.encode() in content
        assert book.author.split()[-1].encode() in content

    text = content.decode("utf-8", "ignore")
    rows = list(csv.reader(io.StringIO(text), delimiter="\t" if name.endswith(".tsv") else ","))
    for shape, save in SHAPES.items():
        for encoding, saved in saved_in_every_encoding(save(rows)):
            assert read_file(saved) == books, (shape, encoding)


@pytest.mark.parametrize("code_page", CODE_PAGES)
@pytest.mark.parametrize(
    "title", ["Høst", "Kærlighed", "Blå", "Ørnen", "Æblet", "Ålen", "En ø", "Ved en å", "RØD", "Idé", "Märta"]
)
def test_one_letter_is_enough_to_tell_the_code_page(title, code_page):
    assert titles_in(listing(title).encode(code_page)) == [title]


@pytest.mark.parametrize(
    ("title", "code_page"),
    [
        ("The Handmaid’s Tale", "cp1252"),
        ("The Handmaid’s Tale", "mac-roman"),
        ("Krig – og fred", "cp1252"),
        ("“Hej” sagde O’Brien…", "cp1252"),
        ("»Så går vi PÅ…«", "cp1252"),
        ("Cien años, García Márquez", "cp1252"),
        ("Sjón og Auður Ólafsdóttir", "cp1252"),
        ("Brontë", "cp1252"),
        ("Voyage à Paris", "cp1252"),
        ("“hej”", "cp1252"),
        ("…og så videre", "cp1252"),
        ("Høst, così", "cp1252"),
        ("Træ", "cp850"),
        ("La crème à Noël", "cp1252"),
        ("Stanisław Lem: Głos Pana", "cp1250"),
        ("Směšné lásky", "cp1250"),
        ("Søren på Ærø", "cp1257"),
        ("Мастер и Маргарита", "cp1251"),
        ("Βίος και πολιτεία", "cp1253"),
    ],
)
def test_other_letters_and_signs_survive(title, code_page):
    assert titles_in(listing(title).encode(code_page)) == [title]
    assert titles_in(listing(title).encode()) == [title]


@pytest.mark.parametrize("misread_as", ["cp1252", "latin-1", "mac-roman"])
def test_utf8_that_a_spreadsheet_misread_and_saved_again_is_restored(misread_as):
    misread = as_exported(EXPORTS["goodreads-24"]).encode("utf-8-sig").decode(misread_as)
    assert read_file(misread.encode()) == WANTED


@pytest.mark.parametrize(("exported", "added"), [("Blåbærgrød", "Høst"), ("Høst", "Blåbærgrød")])
def test_a_row_added_in_another_encoding_keeps_its_letters(exported, added):
    content = listing(exported).encode() + f"{added},,to-read\n".encode("cp1252")
    assert titles_in(content) == [exported, added]


def test_a_huge_review_is_passed_over():
    rows = [["Title", "My Review", "Exclusive Shelf"], ["Høst", "Meget, meget lang.\n" * 10_000, "to-read"]]
    assert titles_in(written(rows).encode()) == ["Høst"]


def test_librarythings_quotes_are_text():
    content = 'Title\tPrimary Author\tCollections\n"Nej\tKjær, Bo\tWishlist\n"Ja" og 7"\t\tWishlist\n'
    assert read_file(content.encode()) == (
        WantedBook('"Nej', "Bo Kjær", ()),
        WantedBook('"Ja" og 7"', "", ()),
    )


def test_a_spreadsheets_quotes_among_librarythings_own_are_taken_off():
    content = 'Title\tCollections\n"Nej\tWishlist\n"Et ""ja"" til"\tWishlist\n'
    assert titles_in(content.encode()) == ['"Nej', 'Et "ja" til']


def test_a_misplaced_quote_in_a_whole_row_costs_nothing():
    content = 'Title,Author,Exclusive Shelf\n"Høst" ,Bo,to-read\nVår,Bo,to-read\n'
    assert titles_in(content.encode()) == ["Høst", "Vår"]
