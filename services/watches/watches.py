"""Begins and ends a patron's watches."""

from model.books import Book, LoanStatus
from model.patrons import Patron
from model.problems import NotInCatalogue, TooManyWatches, unblocked_card_of
from model.watches import Obstacle, Wait, Watch
from services.catalogue import Catalogue
from services.clock import Clock
from services.discovery.book_names import BookName, Isbn
from services.watches import dates
from services.watches.obstacles import Obstacles
from storage import watches
from storage.database import Database


class Watches:
    """Begins and ends watches. services/reminders/watching.py does the checks and the telling."""

    def __init__(self, db: Database, catalogue: Catalogue, obstacles: Obstacles, clock: Clock) -> None:
        self._db = db
        self._catalogue = catalogue
        self._obstacles = obstacles
        self._clock = clock

    async def begin(self, patron: Patron, name: BookName, *, is_over_quota: bool = False) -> Watch | None:
        """Watch an edition or a work. None if there is nothing to wait for.

        `is_over_quota` says that the lender has just refused the loan, whatever our own count says.
        """
        unblocked_card_of(patron)
        if isinstance(name, Isbn):
            watch = await self._of_edition(patron, name.digits, is_over_quota=is_over_quota)
        else:
            watch = await self._of_work(name.value)
        if watch:
            now = self._clock()
            if not await watches.add(self._db, patron.user_id, watch, dates.next_check(watch.wait, now), now):
                raise TooManyWatches
        return watch

    async def stop(self, patron: Patron, name: str) -> Watch | None:
        """End the watch of that name. None if it had already ended."""
        running = await watches.of_patron(self._db, patron.user_id, self._clock())
        named = [watch for watch in running if watch.name == name]
        await watches.remove(self._db, named)
        return next(iter(named), None)

    async def end_for_loan(self, patron: Patron, isbn: str) -> None:
        """End the watches of a book that the patron has just borrowed, in whichever edition."""
        running = await watches.of_patron(self._db, patron.user_id, self._clock())
        if running:
            work = (await self._catalogue.quick_works_with([isbn])).get(isbn)
            ended = [x for x in running if x.is_ended_by(isbn) or (work and x.name == work.work_id)]
            await watches.remove(self._db, ended)

    async def _of_edition(self, patron: Patron, isbn: str, *, is_over_quota: bool) -> Watch | None:
        work = (await self._catalogue.quick_works_with([isbn])).get(isbn)
        (found,) = await self._obstacles.find(patron, [Book(isbn).catalogued_as(work)])
        book, wait = found.book, found.wait
        if wait is None and is_over_quota and book.status in (LoanStatus.LOANABLE, LoanStatus.READY):
            wait = await self._obstacles.full_quota(unblocked_card_of(patron), book)
        if wait is None:
            return None
        its_editions = tuple(edition.isbn for edition in work.editions) if work else ()
        return Watch(isbn, wait, book.title, book.authors, isbn, book.medium, its_editions)

    async def _of_work(self, work_id: str) -> Watch | None:
        work = (await self._catalogue.fresh_works([work_id])).get(work_id)
        if work is None:
            raise NotInCatalogue
        return None if work.editions else Watch(work_id, Wait(Obstacle.NO_EDITION), work.title, work.authors)
