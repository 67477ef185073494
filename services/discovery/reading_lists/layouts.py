"""The columns of each site's export, found by name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from services.discovery.reading_lists.errors import Cause


class Names(Enum):
    """How a column writes its authors."""

    ONE = auto()
    SEVERAL = auto()
    SURNAME_FIRST = auto()


@dataclass(frozen=True)
class Columns:
    """Where in a row each thing that we read stands."""

    title: int
    shelf: int
    authors: tuple[tuple[int, Names], ...]
    isbns: tuple[int, ...]
    has_collections: bool
    after_shelf: tuple[int, ...]


_TITLE = "title"
_COLLECTIONS = "collections"
# Goodreads, StoryGraph, BookWyrm, LibraryThing.
_SHELVES = ("exclusiveshelf", "readstatus", "shelf", _COLLECTIONS)
_AUTHORS = {
    "author": Names.ONE,
    "authorlf": Names.SURNAME_FIRST,
    "authors": Names.SEVERAL,
    "authortext": Names.SEVERAL,
    "primaryauthor": Names.SURNAME_FIRST,
}
_ALSO_NAME_SHELVES = ("bookshelves", "tags")
_ISBNS = ("isbn13", "isbn", "isbn10", "isbnuid", "isbns")

_TO_READ = {"toread", "wanttoread"}
# LibraryThing's Danish site has its own names for the two.
_WANTED_COLLECTIONS = {"wishlist", "toread", "ønskeliste", "skallæses"}
_OTHER_SHELVES = {"read", "reading", "currentlyreading", "didnotfinish", "stoppedreading"}


def columns_of(header: Sequence[str]) -> Columns | Cause | None:
    """The columns that a header names, or why it will not do. None where the row is no header at all."""
    names = [_bare(cell) for cell in header]
    shelves = [name for name in _SHELVES if name in names]
    authors = tuple((names.index(name), form) for name, form in _AUTHORS.items() if name in names)
    isbns = tuple(names.index(name) for name in _ISBNS if name in names)
    if _TITLE not in names:
        return Cause.NO_TITLE_COLUMN if shelves and (authors or isbns) else None
    if shelves:
        shelf = names.index(shelves[0])
        other_shelves = [index for index, name in enumerate(names) if name in _ALSO_NAME_SHELVES]
        after_shelf = tuple(index for index in range(shelf + 1, shelf + 4) if index not in other_shelves)
        return Columns(names.index(_TITLE), shelf, authors, isbns, shelves[0] == _COLLECTIONS, after_shelf)
    if "activity" in names and "timestamp" in names:
        return Cause.LIBBY_HISTORY
    return Cause.NO_SHELF_COLUMN if authors or isbns else None


def is_wanted(shelf: str, columns: Columns) -> bool:
    """Whether a row's shelf is the one for books that its owner wants to read."""
    if columns.has_collections:
        return any(_bare(name) in _WANTED_COLLECTIONS for name in re.split("[,;|]", shelf, maxsplit=50))
    return _bare(shelf) in _TO_READ


def is_shifted(row: Sequence[str], columns: Columns) -> bool:
    """Whether a wanted book's cells stand too far right, as they do after a comma that lost its quotes."""
    following = [row[index] for index in columns.after_shelf if index < len(row)]
    if columns.has_collections:
        return any(_bare(cell) in _WANTED_COLLECTIONS for cell in following)
    if not any(cell.strip() == "to-read" for cell in following):
        return False
    return _bare(row[columns.shelf]) not in _OTHER_SHELVES


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name[:200].casefold())
