"""A work and its editions, as the national catalogue knows them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum

from model.catalogue import Medium


class Kind(Enum):
    """What sort of publication an edition is, whatever its medium."""

    BOOK = "book"
    PICTURE_BOOK = "picture_book"
    COMIC = "comic"
    GRAPHIC_NOVEL = "graphic_novel"
    PODCAST = "podcast"


@dataclass(frozen=True)
class Edition:
    """A digital edition that the lender can be asked about."""

    isbn: str
    medium: Medium
    is_publizon: bool
    cover_url: str | None
    year: int | None = None
    language: str | None = None  # ISO 639-2, as "dan".
    narrators: tuple[str, ...] = ()
    kind: Kind = Kind.BOOK
    is_quota_free: bool = False
    pid: str | None = None


@dataclass(frozen=True)
class SeriesPlace:
    """Where a work stands in a series. The number is the catalogue's text, as "4" or "Del 4"."""

    title: str
    number: str | None = None


@dataclass(frozen=True)
class Work:
    """A book in all its editions. `editions` has the lendable ones, newest first, and can be empty."""

    title: str
    authors: tuple[str, ...]
    editions: tuple[Edition, ...]
    work_id: str = ""
    series: tuple[SeriesPlace, ...] = ()
    isbns: frozenset[str] = frozenset()  # Of every edition, lendable or not, as ISBN-13.
    pids: frozenset[str] = frozenset()
    cover_url: str | None = None
    is_in_print: bool = False
    languages: Mapping[str, str] = field(default_factory=dict, compare=False)  # By any edition's ISBN or pid.

    def edition(self, isbn: str) -> Edition | None:
        """The lendable edition with this ISBN."""
        return next((edition for edition in self.editions if edition.isbn == isbn), None)


@dataclass(frozen=True)
class Hits:
    """A page of a search. `total` also counts the works that were left out."""

    total: int
    works: tuple[Work, ...]
    is_partial: bool


@dataclass(frozen=True)
class NextInSeries:
    """The volume that follows. `work` is None when the catalogue cannot say which book that is."""

    series: str
    number: str | None = None
    work: Work | None = None
    is_any_order: bool = False
