"""Leads from any name for a book to the page of one edition."""

import asyncio
from collections.abc import Coroutine, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TypeVar

from model.books import Book, LoanStatus, Standing
from model.patrons import Patron
from model.problems import NotInCatalogue, OnlyElsewhere, Refused, RefusedAndUnidentified
from model.refusals import ABOUT_THE_ISBN
from model.works import Work
from services.circulation.holdings import Holdings
from services.discovery import editions
from services.discovery.book_names import BookName, Isbn
from services.discovery.full_quotas import FullQuotas
from services.discovery.search import Search
from services.lenders import or_none
from services.upstream import UpstreamError

T = TypeVar("T")

# How long a page that is ready waits for the catalogue, and how long one that lacks its description does.
_GRACE_SECONDS = 0.5
_WAIT_SECONDS = 2.0
_NOT_ON_OFFER = (LoanStatus.NOT_LOANABLE, LoanStatus.UNKNOWN)


@dataclass(frozen=True)
class BookPage:
    """One edition in full, and the work that it is an edition of."""

    standing: Standing
    work: Work | None = None
    is_as_named: bool = True  # It is the very edition that was named, and not our choice.
    is_work_pending: bool = False  # The catalogue did not answer in time, so there may be other editions.


class BookPages:
    """Gathers what a book's page shows. Asks the lender and the catalogue side by side."""

    def __init__(self, search: Search, holdings: Holdings, full_quotas: FullQuotas) -> None:
        self._search = search
        self._holdings = holdings
        self._full_quotas = full_quotas

    async def open(self, patron: Patron, name: BookName) -> BookPage:
        """The edition that was named, or else the best one of its work. It works without a card too."""
        page = await (self._by_isbn(patron, name) if isinstance(name, Isbn) else self._by_id(patron, name))
        self._full_quotas.note_standing(patron, page.standing)
        book = page.standing.book.catalogued_as(page.work)
        return replace(page, standing=replace(page.standing, book=book))

    async def _by_id(self, patron: Patron, name: BookName) -> BookPage:
        work = await self._search.identify(name)
        if work is None:
            raise NotInCatalogue
        if edition := editions.named(work, name):
            with _with_its_book(edition.isbn, work):
                return BookPage(await self._holdings.standing(patron, edition.isbn), work)
        return await self._best_of(patron, work, name)

    async def _by_isbn(self, patron: Patron, name: Isbn) -> BookPage:
        with (
            _started(self._holdings.standing(patron, name.digits)) as lending,
            _started(self._search.identify(name)) as identifying,
        ):
            await asyncio.wait([lending, identifying], return_when=asyncio.FIRST_COMPLETED)
            if not identifying.done():
                await asyncio.wait([identifying], timeout=_patience(lending))
            has_answered = identifying.done() and not isinstance(identifying.exception(), UpstreamError)
            work = identifying.result() if has_answered else None
            if work and not work.edition(name.digits) and not _is_on_offer(lending):
                return await self._best_of(patron, work, name)
            with _with_its_book(name.digits, work, has_answered=has_answered):
                return BookPage(await lending, work, is_work_pending=not has_answered)

    async def _best_of(self, patron: Patron, work: Work, name: BookName) -> BookPage:
        """The likeliest pages are fetched along with the statuses that choose among them."""
        preferred = editions.by_preference(work, name)
        likeliest = editions.best_of_each_medium(editions.as_books(work, preferred, {}))
        # The lender has the last word on an ISBN that the catalogue does not list as digital.
        typed = [name.digits] if isinstance(name, Isbn) else []
        with ExitStack() as stack:
            fetching = {
                book.isbn: stack.enter_context(_started(self._holdings.standing(patron, book.isbn)))
                for book in likeliest
            }
            asked = typed + editions.worth_asking([preferred])
            live = await or_none(self._holdings.availabilities(patron, asked)) or {}
            for isbn in typed:
                if isbn in live and live[isbn].status not in _NOT_ON_OFFER:
                    return BookPage(await self._holdings.standing(patron, isbn), work)
            if not preferred:
                raise OnlyElsewhere(work)
            isbn = editions.best(editions.best_of_each_medium(editions.as_books(work, preferred, live))).isbn
            with _with_its_book(isbn, work):
                standing = await (fetching.get(isbn) or self._holdings.standing(patron, isbn))
            return BookPage(standing, work, is_as_named=False)


def _is_on_offer(lending: asyncio.Task[Standing]) -> bool:
    return lending.done() and not lending.exception() and lending.result().book.status not in _NOT_ON_OFFER


def _patience(lending: asyncio.Task[Standing]) -> float | None:
    """How long to wait for the catalogue once the lender has answered. None is as long as it takes."""
    failure = lending.exception()
    if failure:
        is_about_the_book = isinstance(failure, Refused) and failure.refusal.reason in ABOUT_THE_ISBN
        return None if is_about_the_book else 0
    return _GRACE_SECONDS if lending.result().book.is_described else _WAIT_SECONDS


@contextmanager
def _started(call: Coroutine[None, None, T]) -> Iterator[asyncio.Task[T]]:
    """A call that runs beside the block, and is dropped with whatever it raised if it is not needed."""
    task = asyncio.create_task(call)
    task.add_done_callback(lambda done: done.cancelled() or done.exception())
    try:
        yield task
    finally:
        task.cancel()


@contextmanager
def _with_its_book(isbn: str, work: Work | None, *, has_answered: bool = True) -> Iterator[None]:
    """Lets a refusal name the book, and lead on to its other editions."""
    try:
        yield
    except Refused as refused:
        if not has_answered and refused.refusal.reason in ABOUT_THE_ISBN:
            raise RefusedAndUnidentified(refused.refusal) from None
        if work is None or refused.book:
            raise
        raise Refused(refused.refusal, Book(isbn).catalogued_as(work), refused.frees_at) from None
