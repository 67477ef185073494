"""Makes and cancels reservations, and keeps the choice to have one borrowed when it is ready."""

from dataclasses import dataclass, replace

from services import books
from services.books import Book
from services.catalogue import Catalogue
from services.clock import Clock, month_of
from services.offers import Offer, Offers
from services.problems import Refused, card_of, unblocked_card_of
from services.pubhub import LoanStatus, Pubhub, PubhubRefusal, errors
from services.upstream import NotSent, Unavailable, optional
from storage import auto_borrows, schedule, tallies
from storage.database import Database
from storage.patrons import Card, Patron


@dataclass(frozen=True)
class Reserved:
    book: Book
    is_new: bool


class Reserving:
    def __init__(
        self, db: Database, pubhub: Pubhub, catalogue: Catalogue, offers: Offers, clock: Clock
    ) -> None:
        self._db = db
        self._pubhub = pubhub
        self._catalogue = catalogue
        self._offers = offers
        self._clock = clock

    async def reserve(self, patron: Patron, isbn: str, *, even_if_free: bool = False) -> Reserved | Offer:
        """The book's page instead, when there is nothing to queue for.

        `even_if_free` is for a book that Pubhub calls free but has just refused to lend.
        """
        card = unblocked_card_of(patron)
        offer = await self._offers.of(patron, isbn)
        status = offer.book.status
        if status is LoanStatus.RESERVED:
            return Reserved(offer.book, is_new=False)
        if status is not LoanStatus.RESERVABLE and not (even_if_free and status is LoanStatus.LOANABLE):
            return offer
        # Should this process die, the reservation is still found.
        await self._db.change(
            schedule.wake(card.id, self._clock() + schedule.IN_DOUBT_FOR, reservations=True)
        )
        try:
            is_new = await self._create(patron, card, isbn)
        except PubhubRefusal as refusal:
            raise Refused(str(refusal.code), offer.book) from None
        finally:
            await self._recheck(card)
        if is_new:
            await self._db.change(tallies.increment(self._db, month_of(self._clock()), tallies.RESERVATIONS))
        listed = await optional(self._offers.reserved(card, isbn))
        book = (
            listed.described_by(offer.product) if listed else replace(offer.book, status=LoanStatus.RESERVED)
        )
        return Reserved(book, is_new)

    async def cancel(self, patron: Patron, isbn: str) -> Book | None:
        """The book that was reserved, or None when the reservation had already ended."""
        card = card_of(patron)
        book = await self._offers.reserved(card, isbn)
        if book is None or book.reservation is None:
            return None
        # First, so that the book is not borrowed for someone who no longer wants it.
        await auto_borrows.remove(self._db, card, [books.reservation_key(card, book.reservation)])
        try:
            await self._pubhub.delete_reservation(isbn, card.number)
        except Unavailable as error:
            if isinstance(error, NotSent) or await self._offers.reserved(card, isbn):
                raise
        await self._recheck(card)
        return (await self._catalogue.describe([book]))[0]

    async def choose_auto_borrow(self, patron: Patron, isbn: str, *, wanted: bool) -> Book | None:
        """None when the reservation has ended."""
        card = unblocked_card_of(patron) if wanted else card_of(patron)
        book = await self._offers.reserved(card, isbn)
        if book is None or book.reservation is None:
            return None
        key = books.reservation_key(card, book.reservation)
        if wanted:
            await auto_borrows.add(self._db, card, key, isbn)
            await self._recheck(card)
        else:
            await auto_borrows.remove(self._db, card, [key])
        return (await self._catalogue.describe([replace(book, auto_borrow=wanted)]))[0]

    async def _create(self, patron: Patron, card: Card, isbn: str) -> bool:
        contact = patron.preferences
        try:
            await self._pubhub.create_reservation(
                isbn, card.number, email=contact.email or None, phone=contact.phone or None, tags=card.tags
            )
        except errors.AlreadyReserved:
            return False
        except Unavailable as error:
            if isinstance(error, NotSent) or not await self._offers.reserved(card, isbn):
                raise
        return True

    async def _recheck(self, card: Card) -> None:
        await self._db.change(schedule.wake(card.id, self._clock(), reservations=True))
