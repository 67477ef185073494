"""One Danish reader's shelves as each site exports them, and the ways in which people save such a file."""

import csv
import io

from services.discovery.reading_lists import WantedBook

WANTED = (
    WantedBook("Frøken Smillas fornemmelse for sne", "Peter Høeg", ("9788702123456",)),
    WantedBook("Ærø, Åland og andre øer", "Åse Ørbæk", ("9780306406157",)),
    WantedBook('Den "grimme" ælling på café', "Søren Kjær", ()),
)
REVIEW = 'Så god; læs den, "straks".\nAnden linje<br/>'

GOODREADS_24 = (
    "Book Id,Title,Author,Author l-f,Additional Authors,ISBN,ISBN13,My Rating,Average Rating,Publisher,"
    "Binding,Number of Pages,Year Published,Original Publication Year,Date Read,Date Added,Bookshelves,"
    "Bookshelves with positions,Exclusive Shelf,My Review,Spoiler,Private Notes,Read Count,Owned Copies"
)
GOODREADS_2026 = GOODREADS_24.replace("Average Rating,", "")
GOODREADS_31 = GOODREADS_24.replace(
    "Owned Copies",
    "Recommended For,Recommended By,Owned Copies,Original Purchase Date,Original Purchase Location,"
    "Condition,Condition Description,BCID",
)


def _table(header, used, *books):
    names = header.split(",")
    filled = [dict(zip(used.split(","), book, strict=True)) for book in books]
    return [names, *([book.get(name, "") for name in names] for book in filled)]


def _goodreads(header):
    smilla, islands, duckling = (book.title for book in WANTED)
    return _table(
        header,
        "Book Id,Title,Author,Author l-f,ISBN,ISBN13,Bookshelves,Exclusive Shelf,My Review",
        ("1", "Lykke-Per", "Henrik Pontoppidan", "Pontoppidan, Henrik", '=""', '=""', "", "read", REVIEW),
        ("2", smilla, "Peter Høeg", "Høeg, Peter", '=""', '="9788702123456"', "to-read", "to-read", ""),
        ("3", f"{islands} (Øhav, #2)", "Åse Ørbæk", "Ørbæk, Åse", '="0306406152"', "", "", "to-read", ""),
        ("4", "Barndom", "Tove Ditlevsen", "Ditlevsen, Tove", "", "", "to-read", "currently-reading", ""),
        ("5", duckling, "Søren  Kjær", "Kjær, Søren", '=""', '=""', "to-read", "to-read", ""),
    )


EXPORTS = {
    "goodreads-24": _goodreads(GOODREADS_24),
    "goodreads-31": _goodreads(GOODREADS_31),
    "goodreads-2026": _goodreads(GOODREADS_2026),
    "storygraph": _table(
        "Title,Authors,Contributors,ISBN/UID,Format,Read Status,Date Added,Star Rating,Review,Tags,Owned?",
        "Title,Authors,ISBN/UID,Read Status,Review",
        ("Lykke-Per", "Henrik Pontoppidan", "", "read", REVIEW),
        (WANTED[0].title, "Peter Høeg", "9788702123456", "to-read", ""),
        (WANTED[1].title, "Åse Ørbæk, Jens Hansen", "0306406152", "to-read", ""),
        (WANTED[2].title, "Søren Kjær", "0b1c7e52-3d44-4a0e-9c11-978870212345", "to-read", ""),
    ),
    "bookwyrm": _table(
        "title,author_text,remote_id,asin,isbn_10,isbn_13,rating,review_content,shelf,shelf_name,shelf_date",
        "title,author_text,isbn_10,isbn_13,review_content,shelf,shelf_name",
        ("Lykke-Per", "Henrik Pontoppidan", "", "", REVIEW, "klassikere-4", "Klassikere"),
        (WANTED[0].title, "Peter Høeg", "", "9788702123456", "", "to-read", "To Read"),
        (WANTED[1].title, "Åse Ørbæk, Jens Hansen", "0306406152", "9780306406157", "", "to-read", "To Read"),
        (WANTED[2].title, "Søren Kjær", "", "", "", "to-read", "To Read"),
    ),
    "librarything": _table(
        "Book Id,Title,Primary Author,Review,Tags,Collections,Languages,ISBN,ISBNs,Work id",
        "Book Id,Title,Primary Author,Review,Collections,ISBN,ISBNs",
        ("1", "Lykke-Per", "Pontoppidan, Henrik", '"Stor roman', "Your library", "[]", ""),
        ("2", WANTED[0].title, "Høeg, Peter", 'Ryg på 8"', "Wishlist", "[9788702123456]", ""),
        ("3", WANTED[1].title, "Ørbæk, Åse", "", "Your library, To read", "", "0306406152, 9780306406157"),
        ("4", WANTED[2].title, "Kjær, Søren", "", "To read", "[]", ""),
    ),
}


def written(rows, delimiter=",", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n", **options).writerows(rows)
    return out.getvalue()


def as_exported(rows):
    if "Collections" in rows[0]:
        return "".join("\t".join(row) + "\n" for row in rows)
    return written(rows)


def _through_danish_excel(rows):
    """Excel splits each line at its semicolons, not its commas, and pads the rows to one width."""
    lines = [line.split(";") for line in written(rows).splitlines()]
    width = max(len(cells) for cells in lines)
    return written([cells + [""] * (width - len(cells)) for cells in lines], ";")


def _ragged(row):
    return row[: max(index for index, cell in enumerate(row) if cell) + 1]


SHAPES = {
    "as exported": as_exported,
    "semicolons": lambda rows: written(rows, ";"),
    "sep line": lambda rows: "sep=;\n" + written(rows, ";"),
    "tabs": lambda rows: written(rows, "\t"),
    "every cell quoted": lambda rows: written(rows, quoting=csv.QUOTE_ALL),
    "rows wrapped": lambda rows: written([[written([row])[:-1]] for row in rows], quoting=csv.QUOTE_ALL),
    "through Danish Excel": _through_danish_excel,
    "CRLF": lambda rows: as_exported(rows).replace("\n", "\r\n"),
    "CR": lambda rows: as_exported(rows).replace("\n", "\r"),
    "CRCRLF": lambda rows: as_exported(rows).replace("\n", "\r\r\n"),
    "no last line ending": lambda rows: as_exported(rows).rstrip("\n"),
    "empty rows": lambda rows: written([line for row in rows for line in ([], [""] * 9, row)]),
    "short rows": lambda rows: written([_ragged(row) for row in rows]),
    "long rows": lambda rows: written([rows[0], *([*row, "", "min note"] for row in rows[1:])]),
    "title above": lambda rows: 'Mine "bøger, 2026\n\n' + as_exported(rows),
    "header in capitals": lambda rows: written([[f" {name.upper()} " for name in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: written([row[: len(rows[0])][::-1] for row in rows]),
    "exported twice": lambda rows: as_exported(rows) * 2,
}

UNICODE = {
    "utf-8": lambda text: text.encode(),
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-8 with a stray byte": lambda text: text.encode() + b"\n\xe2\n",
    **{
        f"utf-{form}{' with a mark' * len(mark)}": lambda text, form=form, mark=mark: (mark + text).encode(
            f"utf-{form}"
        )
        for form in ("16-le", "16-be", "32-le", "32-be")
        for mark in ("", "\ufeff")
    },
}
CODE_PAGES = ("cp1252", "iso8859-15", "mac-roman", "cp850", "cp865")
