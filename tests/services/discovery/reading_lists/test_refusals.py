"""A file that cannot be read is refused with its cause, and with none of its text."""

import gzip
import io
import json
import random
import zipfile

import pytest
from stdnum import isbn

from services.discovery.reading_lists import MOST_BOOKS, MOST_BYTES, Cause, UnreadableList, read_file
from tests.services.discovery.reading_lists.exports import EXPORTS, SHAPES, UNICODE

HEADER = "Title,Author,Exclusive Shelf,My Review\n"


def zipped(name):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        archive.writestr(name, HEADER)
    return out.getvalue()


def refusal(content):
    with pytest.raises(UnreadableList) as caught:
        read_file(content.encode() if isinstance(content, str) else content)
    return caught.value


@pytest.mark.parametrize(
    ("cause", "line", "content"),
    [
        (Cause.EMPTY, None, b""),
        (Cause.EMPTY, None, " \r\n;;;\r\n".encode("utf-16")),
        (Cause.SPREADSHEET, None, zipped("xl/workbook.xml")),
        (Cause.SPREADSHEET, None, b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"),
        (Cause.DOCUMENT, None, zipped("word/document.xml")),
        (Cause.DOCUMENT, None, r"{\rtf1\ansi Title,Author}"),
        (Cause.ARCHIVE, None, zipped("export.csv")),
        (Cause.ARCHIVE, None, gzip.compress(HEADER.encode())),
        (Cause.PDF, None, b"%PDF-1.7\n"),
        (Cause.IMAGE, None, b"\x89PNG\r\n\x1a\n"),
        (Cause.IMAGE, None, b"\xff\xd8\xff\xe0"),
        (Cause.IMAGE, None, b"\0\0\0\x18ftypheic"),
        (Cause.WEB_PAGE, None, "<!DOCTYPE html><title>Sign in</title>"),
        (Cause.JSON, None, json.dumps({"1": {"title": "Høst", "collections": ["Wishlist"]}}, indent=1)),
        (Cause.JSON, None, json.dumps([{"columns": ["id", "title", "author", "year"]}]).encode("utf-16")),
        (Cause.NOT_TEXT, None, random.Random(1).randbytes(2_000)),
        (Cause.UNKNOWN_ENCODING, None, f"{HEADER}ノルウェイの森,村上春樹,to-read,".encode("shift-jis")),
        (Cause.UNKNOWN_ENCODING, None, f"{HEADER}我们的故事,余华,to-read,".encode("gbk")),
        (Cause.LIBBY_HISTORY, 1, "cover,title,author,publisher,isbn,timestamp,activity,details,library\n"),
        (Cause.NO_HEADER, None, "Høst,Bo,to-read\n"),
        (Cause.NO_TITLE_COLUMN, 1, "Author,ISBN,Exclusive Shelf\nBo,,to-read\n"),
        (Cause.NO_SHELF_COLUMN, 2, "Bøger\nTitle;Author;Bookshelves\nHøst;Bo;to-read\n"),
        (Cause.NOTHING_TO_READ, None, HEADER),
        (Cause.NOTHING_TO_READ, None, f"{HEADER}Høst,Bo,read,to-read\n"),
        (Cause.BROKEN_QUOTING, 3, f'{HEADER}Vår,Bo,to-read,\n"Høst,Bo,to-read,\nJul,Bo,to-read,\n'),
        (Cause.BROKEN_QUOTING, 2, f'{HEADER}Høst,Bo,read,"God\nJul,Bo,to-read,\nVår,Bo,to-read,Ryg på 8"\n'),
        (Cause.BROKEN_QUOTING, 2, f'{HEADER}Høst,Bo,to-read,"Filen slutter h'),
        (Cause.BROKEN_QUOTING, 2, 'Title;Review;Collections\nHøst;"God\tRead\nJul\tRyg på 8";Wishlist\n'),
        (Cause.SHIFTED_COLUMNS, 2, f"{HEADER}Høst, en roman,Bo,to-read,\n"),
    ],
    ids=lambda value: value if isinstance(value, Cause) else "",
)
def test_the_cause_is_named(cause, line, content):
    error = refusal(content)
    assert (error.cause, error.line) == (cause, line)
    assert "Høst" not in f"{error} {error!r} {error.__context__!r}"


def test_the_limit_on_bytes():
    content = f"{HEADER}Høst,Bo,to-read,".encode().ljust(MOST_BYTES, b"a")
    assert len(read_file(content)) == 1
    assert refusal(content + b"a").cause is Cause.TOO_LARGE


def test_the_limit_on_books_counts_only_distinct_wanted_ones():
    wanted = "".join(f"Bog {number},Bo,to-read,\n" for number in range(MOST_BOOKS))
    content = HEADER + wanted + wanted + "Høst,Bo,read,\n"
    assert len(read_file(content.encode())) == MOST_BOOKS
    assert refusal(content + "Jul,Bo,to-read,\n").cause is Cause.TOO_MANY_BOOKS


def test_endless_lines_are_not_read():
    assert refusal(HEADER + "\n" * 300_000).cause is Cause.TOO_MANY_LINES


def test_any_bytes_give_books_or_a_cause():
    chance = random.Random(15)
    pieces = [b'"', b",", b";", b"\t", b"\n", b"\r", b"\0", b"\xff\xfe", b"&#99999999;", b"to-read"]
    outcomes = set()
    for _ in range(600):
        text = chance.choice(list(SHAPES.values()))(chance.choice(list(EXPORTS.values())))
        content = bytearray(chance.choice(list(UNICODE.values()))(text))
        for _ in range(chance.randrange(8)):
            at = chance.randrange(len(content) + 1)
            noise = chance.choice([*pieces, chance.randbytes(chance.randrange(200))])
            content[at : at + chance.choice([0, 0, 1, 20, 5_000])] = noise
        if chance.random() < 0.1:
            content = chance.randbytes(chance.randrange(100))
        try:
            books = read_file(bytes(content))
        except UnreadableList as error:
            outcomes.add(error.cause)
            continue
        outcomes.add("books")
        assert books
        for book in books:
            assert book.title or book.isbns
            assert (book.title + book.author).encode()
            assert all(len(number) == 13 and isbn.is_valid(number) for number in book.isbns)
    assert {"books", Cause.NO_HEADER, Cause.BROKEN_QUOTING} <= outcomes
