"""From an uploaded file to the books that its owner wants to read."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from services.discovery.reading_lists.cells import author_of, isbns_of, text_of, title_and_volume
from services.discovery.reading_lists.decoding import decode
from services.discovery.reading_lists.errors import Cause, UnreadableList
from services.discovery.reading_lists.file_kinds import kind_of_bytes
from services.discovery.reading_lists.layouts import Columns, is_shifted, is_wanted
from services.discovery.reading_lists.table import Row, read_table

MOST_BYTES = 10 * 1024 * 1024
MOST_BOOKS = 1_000
_MOST_WANTED_ROWS = 5 * MOST_BOOKS  # Duplicates and all.


@dataclass(frozen=True)
class WantedBook:
    """A book on the to-read shelf. It has a title or an ISBN, and may lack the rest."""

    title: str = field(repr=False)
    author: str = field(repr=False)
    isbns: tuple[str, ...] = field(repr=False)


@dataclass(repr=False)
class _Entry:
    title: str
    volume: str
    author: str
    isbns: list[str]


def read_file(content: bytes) -> tuple[WantedBook, ...]:
    """The wanted books of an export, each once and in the file's order. Raises UnreadableList."""
    if len(content) > MOST_BYTES:
        raise UnreadableList(Cause.TOO_LARGE)
    if kind := kind_of_bytes(content):
        raise UnreadableList(kind)
    text = decode(content)
    if not text.strip(' \t\n,;"'):
        raise UnreadableList(Cause.EMPTY)
    columns, rows = read_table(text)
    entries = _merge(_entry(row, columns) for row in _wanted_rows(rows, columns))
    if not entries:
        raise UnreadableList(Cause.NOTHING_TO_READ)
    return tuple(
        WantedBook(entry.title, entry.author, tuple(dict.fromkeys(entry.isbns))) for entry in entries
    )


def _wanted_rows(rows: Iterable[Row], columns: Columns) -> list[Row]:
    wanted = []
    for row in rows:
        if len(row.cells) <= columns.shelf:
            continue
        if is_shifted(row.cells, columns):
            raise UnreadableList(Cause.SHIFTED_COLUMNS, row.line)
        if is_wanted(text_of(row.cells[columns.shelf]), columns):
            wanted.append(row)
        if len(wanted) > _MOST_WANTED_ROWS:
            raise UnreadableList(Cause.TOO_MANY_BOOKS)
    return wanted


def _entry(row: Row, columns: Columns) -> _Entry:
    title, volume = title_and_volume(_cell(row, columns.title))
    authors = (author_of(_cell(row, index), form) for index, form in columns.authors)
    isbns = [number for index in columns.isbns for number in isbns_of(_cell(row, index))]
    return _Entry(title, volume, next(filter(None, authors), ""), isbns)


def _cell(row: Row, index: int) -> str:
    return row.cells[index] if index < len(row.cells) else ""


def _merge(entries: Iterable[_Entry]) -> list[_Entry]:
    """One entry for each book. A shared ISBN is not enough: the volumes of a set can have the same."""
    merged: list[_Entry] = []
    namesakes: dict[tuple[str, str], list[_Entry]] = {}
    for entry in entries:
        if not entry.title and not entry.isbns:
            continue
        name = (entry.title.casefold() or entry.isbns[0], entry.author.casefold())
        earlier = namesakes.setdefault(name, [])
        same = next((other for other in earlier if _is_same_volume(entry, other)), None)
        if same:
            same.isbns += entry.isbns
            same.volume = same.volume or entry.volume
        else:
            earlier.append(entry)
            merged.append(entry)
        if len(merged) > MOST_BOOKS:
            raise UnreadableList(Cause.TOO_MANY_BOOKS)
    return merged


def _is_same_volume(one: _Entry, other: _Entry) -> bool:
    return one.volume == other.volume or not one.volume or not other.volume
