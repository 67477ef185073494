"""Makes and cancels reservations, and keeps the choice to have one borrowed when it is ready."""

from dataclasses import dataclass, replace

from model.books import Book, LoanStatus, Standing
from model.patrons import Card, Patron
from model.problems import AlreadyBorrowed, LoginLapsed, Refused, ReservationsPaused, unblocked_card_of
from model.refusals import Reason
from services.circulation.holdings import HeldReservation, Holdings
from services.circulation.lending import Lending, NewLoan
from services.clock import Clock, month_of
from services.lenders import Lenders, describe, or_none
from services.upstream import NotSent, Unavailable
from storage import auto_borrows, schedule, tallies
from storage.database import Database


@dataclass(frozen=True)
class Reserved:
    """A book that the patron is in the queue for, and whether this request put them there."""

    book: Book
    is_new: bool


class Reserving:
    """Joins and leaves queues."""

    def __init__(
        self,
        db: Database,
        lenders: Lenders,
        holdings: Holdings,
        lending: Lending,
        clock: Clock,
        *,
        is_paused: bool,
    ) -> None:
        self._db = db
        self._lenders = lenders
        self._holdings = holdings
        self._lending = lending
        self._clock = clock
        self._is_paused = is_paused

    async def reserve(
        self, patron: Patron, isbn: str, *, even_if_free: bool = False, standing: Standing | None = None
    ) -> Reserved | NewLoan | Standing:
        """Join the queue. Gives the book's standing if there is none, and a loan if the lender made one.

        `even_if_free` is for a book that the lender calls free but has just refused to lend.
        `standing` saves asking again, if it has just been read.
        """
        card = unblocked_card_of(patron)
        standing = standing or await self._holdings.standing(patron, isbn)
        status = standing.book.status
        if standing.needs_login:
            raise LoginLapsed
        if status is LoanStatus.RESERVED:
            return Reserved(standing.book, is_new=False)
        can_insist = even_if_free and not self._lenders.current.abilities.reserving_can_lend
        has_queue = status is LoanStatus.RESERVABLE or (can_insist and status is LoanStatus.LOANABLE)
        if not has_queue:
            return standing
        if self._is_paused:
            raise ReservationsPaused
        # Should this process die, the reservation is still found.
        await self._db.change(
            schedule.wake(card.id, self._clock() + schedule.IN_DOUBT_FOR, reservations=True)
        )
        try:
            lent_instead = await self._join_queue(patron, card, standing)
        except AlreadyBorrowed as already:
            return replace(standing, book=Book.on_loan(already.loan).described_by(standing.product))
        except Refused as refused:
            if refused.refusal.reason is not Reason.ALREADY_RESERVED:
                raise Refused(refused.refusal, standing.book, refused.frees_at) from None
            return Reserved(await self._as_listed(patron, standing), is_new=False)
        finally:
            await self._recheck(card)
        if lent_instead:
            return lent_instead
        await self._db.change(tallies.increment(self._db, month_of(self._clock()), tallies.RESERVATIONS))
        return Reserved(await self._as_listed(patron, standing), is_new=True)

    async def cancel(self, patron: Patron, isbn: str) -> Book | None:
        """Leave the queue. Gives the book, or None when the reservation had already ended."""
        if self._is_paused:
            raise ReservationsPaused
        held = await self._holdings.reservation(patron, isbn)
        if held is None:
            return None
        # First, so that the book is not borrowed for someone who no longer wants it.
        await auto_borrows.remove(self._db, held.card, [held.card.reservation_key(held.reservation)])
        try:
            await self._lenders.of(held.card).cancel(held.card, held.reservation)
        except Unavailable as error:
            if isinstance(error, NotSent) or await self._holdings.reservation(patron, isbn):
                raise
        await self._recheck(held.card)
        return await self._described(held)

    async def choose_auto_borrow(self, patron: Patron, isbn: str, *, wanted: bool) -> Book | None:
        """Have the book borrowed when it is ready, or not. Gives None when the reservation has ended."""
        if wanted:
            unblocked_card_of(patron)
        held = await self._holdings.reservation(patron, isbn)
        if held is None:
            return None
        key = held.card.reservation_key(held.reservation)
        if wanted:
            await auto_borrows.add(self._db, held.card, key, isbn)
            await self._recheck(held.card)
        else:
            await auto_borrows.remove(self._db, held.card, [key])
        return replace(await self._described(held), auto_borrow=wanted)

    async def _join_queue(self, patron: Patron, card: Card, standing: Standing) -> NewLoan | None:
        lender, isbn = self._lenders.of(card), standing.book.isbn
        if lender.abilities.reserving_can_lend:
            return await self._lending.reserve_or_borrow(patron, standing)
        try:
            await lender.reserve(card, isbn, patron.preferences)
        except Unavailable as error:
            if isinstance(error, NotSent) or not await self._holdings.reservation(patron, isbn):
                raise
        return None

    async def _as_listed(self, patron: Patron, standing: Standing) -> Book:
        """The reserved book, with its expected date if the lender's list can be read."""
        held = await or_none(self._holdings.reservation(patron, standing.book.isbn))
        if held is None:
            return replace(standing.book, status=LoanStatus.RESERVED)
        return held.book.described_by(standing.product)

    async def _described(self, held: HeldReservation) -> Book:
        (book,) = await describe(self._lenders.of(held.card), held.card, [held.book])
        return book

    async def _recheck(self, card: Card) -> None:
        await self._db.change(schedule.wake(card.id, self._clock(), reservations=True))
