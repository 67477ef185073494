"""Chooses among the editions of a work."""

from collections.abc import Mapping, Sequence

from model.books import Availability, Book, LoanStatus
from model.catalogue import MEDIA
from model.works import Edition, Work
from services.discovery.book_names import BookName, Isbn

# A lender may need one call for each.
MOST_ASKED = 24
_BEST_FIRST = (
    LoanStatus.LOANED,
    LoanStatus.READY,
    LoanStatus.RESERVED,
    LoanStatus.LOANABLE,
    LoanStatus.RESERVABLE,
    LoanStatus.UNKNOWN,
    LoanStatus.NOT_LOANABLE,
)


def named(work: Work, name: BookName) -> Edition | None:
    """The very edition that the name stands for, if it stands for one that can be lent."""
    if isinstance(name, Isbn):
        return work.edition(name.digits)
    if name.is_collection:
        return None
    found = [each for each in work.editions if each.pid and name.value in (each.pid, _faust(each.pid))]
    return found[0] if len(found) == 1 else None


def by_preference(work: Work, name: BookName | None = None) -> list[Edition]:
    """The newest first, but before all those in the language of the edition that was named."""
    language = work.languages.get(name.spelling) if name else None

    def rank(edition: Edition) -> tuple[bool, int, bool]:
        return bool(language) and edition.language != language, -(edition.year or 0), not edition.is_publizon

    return sorted(work.editions, key=rank)


def worth_asking(works: Sequence[Sequence[Edition]]) -> list[str]:
    """The ISBNs to ask the lender about: the first of each work in each medium, then the second, and on."""
    ranked = [
        (rank, edition.isbn)
        for editions in works
        for medium in MEDIA
        for rank, edition in enumerate(each for each in editions if each.medium is medium)
    ]
    ranked.sort(key=lambda each: each[0])
    return list(dict.fromkeys(isbn for _, isbn in ranked))[:MOST_ASKED]


def as_books(work: Work, editions: Sequence[Edition], live: Mapping[str, Availability]) -> list[Book]:
    """The editions as the patron sees them. One that the lender has said nothing of has an unknown status."""
    books = []
    for edition in editions:
        now = live.get(edition.isbn) or Availability(edition.isbn, LoanStatus.UNKNOWN, on_wishlist=False)
        book = Book(edition.isbn, now.status, on_wishlist=now.on_wishlist, refusal=now.refusal)
        books.append(book.catalogued_as(work))
    return books


def best(books: Sequence[Book]) -> Book:
    """The patron's own, or else the first that can be had."""
    return min(books, key=lambda book: _BEST_FIRST.index(book.status))


def best_of_each_medium(books: Sequence[Book]) -> tuple[Book, ...]:
    """At most an e-book and an audiobook."""
    by_medium = ([book for book in books if book.medium is medium] for medium in MEDIA)
    return tuple(best(found) for found in by_medium if found)


def _faust(pid: str) -> str:
    return pid.partition(":")[2]
