"""Takes a few wanted books at a time to the best edition of each, and how it stands for the patron."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

from model.books import Availability, Book, LoanStatus
from model.catalogue import MEDIA, Product
from model.imports import Finding, ListedBook
from model.works import Edition
from services.accounts.patrons import Patrons
from services.circulation.holdings import Holdings
from services.discovery import editions
from services.discovery.importing.calls import NoAnswer, PacedCalls
from services.discovery.importing.identifying import MOST_ISBNS_OF_A_BOOK, WorkFinder
from services.discovery.importing.titles import Match
from services.discovery.importing.wanted import Wanted
from services.lenders import Lender

_EDITIONS_OF_A_MEDIUM = 2
_SINGLE_CALLS_AT_ONCE = 8
_LONGEST_TEXT = 150
_FINDINGS = {
    LoanStatus.LOANABLE: Finding.AVAILABLE,
    LoanStatus.READY: Finding.AVAILABLE,
    LoanStatus.RESERVABLE: Finding.QUEUED,
    LoanStatus.RESERVED: Finding.QUEUED,
    LoanStatus.LOANED: Finding.BORROWED,
    LoanStatus.NOT_LOANABLE: Finding.NOT_NOW,
    LoanStatus.UNKNOWN: Finding.STATUS_UNKNOWN,
}
_SHOWS_NOTHING = (LoanStatus.NOT_LOANABLE, LoanStatus.UNKNOWN)  # An ISBN that the lender lacks has these too.


class Lookup:
    """Looks up the books of one import. Without the catalogue it finds only the lender's own ISBNs."""

    def __init__(
        self,
        user_id: str,
        patrons: Patrons,
        finder: WorkFinder | None,
        lender: Lender,
        holdings: Holdings,
        calls: PacedCalls,
    ) -> None:
        self._user_id = user_id
        self._patrons = patrons
        self._finder = finder
        self._lender = lender
        self._holdings = holdings
        self._calls = calls

    async def of(self, batch: Sequence[Wanted]) -> list[ListedBook]:
        """What became of each book, in their order."""
        identified: Sequence[Match | Finding] = [Finding.NEEDS_SEARCH] * len(batch)
        if self._finder:
            identified = await self._finder.identify(batch)
        pairs = list(zip(batch, identified, strict=True))
        catalogued = [
            edition.isbn
            for wanted, match in pairs
            if isinstance(match, Match)
            for edition in _candidates(wanted, match)
        ]
        others = [isbn for wanted, match in pairs for isbn in _for_the_lender(wanted, match)]
        live = await self._statuses(list(dict.fromkeys(catalogued + others)))
        products = await self._products(others)
        return [
            _in_catalogue(wanted, match, live)
            if isinstance(match, Match)
            else _at_lender(wanted, match, live, products)
            for wanted, match in pairs
        ]

    async def _statuses(self, isbns: Sequence[str]) -> dict[str, Availability]:
        """Those that the lender failed on are left out."""
        in_one_call = self._lender.abilities.lists_statuses
        live: dict[str, Availability] = {}
        for some in _in_batches(isbns, len(isbns) if in_one_call else _SINGLE_CALLS_AT_ONCE):
            # Read anew for each call, since a token can be rejected or renewed in the middle of a list.
            patron = await self._patrons.find(self._user_id)
            ask = partial(self._holdings.availabilities, patron, some)
            with suppress(NoAnswer):
                live |= await self._calls.make(ask, 1 if in_one_call else len(some))
        return live

    async def _products(self, isbns: Sequence[str]) -> dict[str, Product]:
        products: dict[str, Product] = {}
        for some in _in_batches(isbns, _SINGLE_CALLS_AT_ONCE):
            patron = await self._patrons.find(self._user_id)
            ask = partial(self._lender.products, patron.card, some)
            with suppress(NoAnswer):
                products |= await self._calls.make(ask, len(some))
        return products


def _in_batches(isbns: Sequence[str], size: int) -> list[Sequence[str]]:
    return [isbns[start : start + size] for start in range(0, len(isbns), max(size, 1))]


def _candidates(wanted: Wanted, match: Match) -> list[Edition]:
    """The very edition that was named, or else the likeliest few, with the e-books first."""
    for name in wanted.names:
        if edition := editions.named(match.work, name):
            return [edition]
    preferred = editions.by_preference(match.work, wanted.names[0] if wanted.names else None)
    by_medium = ([each for each in preferred if each.medium is medium] for medium in MEDIA)
    return [edition for found in by_medium for edition in found[:_EDITIONS_OF_A_MEDIUM]]


def _for_the_lender(wanted: Wanted, match: Match | Finding) -> list[str]:
    """A book that the catalogue knows by neither ISBN nor title is not worth a call of its own."""
    if isinstance(match, Match) or (match is Finding.NOT_FOUND and wanted.readings):
        return []
    return wanted.isbns[:MOST_ISBNS_OF_A_BOOK]


def _in_catalogue(wanted: Wanted, match: Match, live: Mapping[str, Availability]) -> ListedBook:
    books = editions.as_books(match.work, _candidates(wanted, match), live)
    if books:
        return _found(wanted, books, is_doubtful=match.is_doubtful)
    if match.is_doubtful:
        return _missing(wanted, Finding.NOT_FOUND)
    name = " \u2013 ".join((match.work.title, *match.work.authors[:1]))
    return _missing(replace(wanted, label=name), Finding.ONLY_ELSEWHERE)


def _at_lender(
    wanted: Wanted, finding: Finding, live: Mapping[str, Availability], products: Mapping[str, Product]
) -> ListedBook:
    books = []
    for isbn in _for_the_lender(wanted, finding):
        now = live.get(isbn) or Availability(isbn, LoanStatus.UNKNOWN, on_wishlist=False)
        if isbn in products or now.status not in _SHOWS_NOTHING:
            books.append(Book(isbn, now.status, on_wishlist=now.on_wishlist).described_by(products.get(isbn)))
        elif isbn not in live:
            finding = Finding.NOT_LOOKED_UP
    return _found(wanted, books, is_doubtful=False) if books else _missing(wanted, finding)


def _found(wanted: Wanted, books: Sequence[Book], *, is_doubtful: bool) -> ListedBook:
    book = editions.best(books)
    is_wished = any(each.on_wishlist for each in books)
    return ListedBook(
        wanted.position,
        _FINDINGS[book.status],
        listed_as=wanted.label[:_LONGEST_TEXT] if is_doubtful else "",
        isbn=book.isbn,
        title=(book.title or "")[:_LONGEST_TEXT],
        author=", ".join(book.authors)[:_LONGEST_TEXT],
        medium=book.medium,
        is_doubtful=is_doubtful,
        is_wished=is_wished,
        is_ticked=not (is_doubtful or is_wished or book.status is LoanStatus.LOANED),
    )


def _missing(wanted: Wanted, finding: Finding) -> ListedBook:
    if not wanted.label:
        return ListedBook(wanted.position, Finding.UNREADABLE)
    return ListedBook(wanted.position, finding, wanted.label[:_LONGEST_TEXT])
