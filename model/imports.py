"""A reading list that has been looked up, and waits for the patron to choose from it."""

from dataclasses import dataclass, field
from enum import StrEnum, auto

from model.catalogue import Medium


class Group(StrEnum):
    """The parts that the result is shown in, in their order."""

    NOW = auto()
    QUEUE = auto()
    OTHER = auto()
    MISSING = auto()


class Finding(StrEnum):
    """What became of one book on the list."""

    AVAILABLE = auto()
    QUEUED = auto()
    BORROWED = auto()
    NOT_NOW = auto()
    STATUS_UNKNOWN = auto()
    ONLY_ELSEWHERE = auto()
    NOT_FOUND = auto()
    NEEDS_SEARCH = auto()
    NOT_LOOKED_UP = auto()
    UNREADABLE = auto()

    @property
    def group(self) -> Group:
        match self:
            case Finding.AVAILABLE:
                return Group.NOW
            case Finding.QUEUED:
                return Group.QUEUE
            case Finding.BORROWED | Finding.NOT_NOW | Finding.STATUS_UNKNOWN:
                return Group.OTHER
        return Group.MISSING


@dataclass(frozen=True, repr=False)
class ListedBook:
    """One book on the list, and the edition that it led to, if any."""

    position: int  # On the list, from 1.
    finding: Finding
    listed_as: str = ""  # The list's own words, only where the match is missing or doubtful.
    isbn: str = ""
    title: str = ""
    author: str = ""
    medium: Medium = Medium.UNKNOWN
    is_doubtful: bool = False
    is_wished: bool = False  # It was on the wishlist already.
    is_ticked: bool = False


@dataclass(frozen=True)
class ListImport:
    """A patron's latest import. It has no books until the whole list has been looked up."""

    run: str  # Tells it from an earlier one, whose buttons may still be on screen.
    books: tuple[ListedBook, ...] = field(default=(), repr=False)
    is_busy: bool = False
    done: int = 0
    total: int = 0

    def in_group(self, group: Group) -> list[ListedBook]:
        return [book for book in self.books if book.finding.group is group]

    @property
    def choices(self) -> list[ListedBook]:
        """What can go on the wishlist. The doubtful come first, since they need a look."""
        found = [book for book in self.books if book.isbn and not book.is_wished]
        return sorted(found, key=lambda book: not book.is_doubtful)

    @property
    def ticked(self) -> list[ListedBook]:
        return [book for book in self.books if book.is_ticked]


@dataclass(frozen=True)
class Lease:
    """The right to work on an import. It ends by itself if its process dies."""

    user_id: str
    run: str
    key: str
