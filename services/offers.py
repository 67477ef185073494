"""One book's page: what it is, and what this patron can do with it."""

import asyncio
from dataclasses import dataclass, replace

from services import books
from services.books import Book, Quota
from services.catalogue import Catalogue
from services.clock import Clock
from services.pubhub import Loan, LoanStatus, Product, Pubhub
from services.upstream import optional
from storage import auto_borrows
from storage.database import Database
from storage.patrons import Card, Patron


@dataclass(frozen=True)
class Offer:
    book: Book
    product: Product | None
    loan_days: int | None
    quota: Quota | None


class Offers:
    def __init__(self, db: Database, pubhub: Pubhub, catalogue: Catalogue, clock: Clock) -> None:
        self._db = db
        self._pubhub = pubhub
        self._catalogue = catalogue
        self._clock = clock

    async def of(self, patron: Patron, isbn: str) -> Offer:
        """Works without a card too. All that is needed first is asked for in one round trip."""
        card = patron.card
        availability, product, profile, loans = await asyncio.gather(
            self._pubhub.availability(isbn, card.number if card else None),
            self._catalogue.quick_product(isbn),
            optional(self._catalogue.profile(card.tags if card else ())),
            optional(self._loans(card)),
        )
        now = self._clock()
        book = Book(isbn, availability.status)
        if loan := next((each for each in loans or () if each.isbn == isbn and each.is_active(now)), None):
            book = books.on_loan(loan)
        elif card and book.status in (LoanStatus.RESERVED, LoanStatus.READY):
            listed = await optional(self.reserved(card, isbn))
            book = listed or book
        elif product is None and book.status is LoanStatus.NOT_LOANABLE:
            product = await self._catalogue.product(isbn)  # Its refusal, or its failure, is the answer.
        book = replace(book.described_by(product), on_wishlist=availability.on_wishlist)
        has_quota = loans is not None and book.medium in books.MEDIA
        quota = None
        if has_quota:
            counted = await self._catalogue.counted(
                each for each in loans or () if each.medium is book.medium
            )
            quota = books.loan_quota(book.medium, counted, profile, now)
        return Offer(book, product, profile.terms(book.medium).loan_days if profile else None, quota)

    async def reserved(self, card: Card, isbn: str) -> Book | None:
        """The book, if the card has a reservation for it that is queued or ready."""
        for reservation in await self._pubhub.reservations(card.number):
            if reservation.isbn == isbn and reservation.is_active(self._clock()):
                chosen = books.reservation_key(card, reservation) in await auto_borrows.of_card(
                    self._db, card
                )
                return books.reserved(reservation, auto_borrow=chosen)
        return None

    async def _loans(self, card: Card | None) -> tuple[Loan, ...] | None:
        return (await self._pubhub.loans(card.number)).loans if card else None
