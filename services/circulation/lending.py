"""Makes loans. They cost the library money and cannot be undone, so each goes through OnceOnly."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime

from model.books import Book, LoanStatus, Standing
from model.catalogue import Medium, Product
from model.loans import Loan, Receipt
from model.patrons import Card, Patron
from model.problems import (
    AlreadyBorrowed,
    LoanInDoubt,
    LoanUnderWay,
    Refused,
    ReservationInDoubt,
    unblocked_card_of,
)
from model.refusals import BLOCKED, Reason
from services.circulation.lists import Lists
from services.circulation.once_only import OnceOnly
from services.clock import Clock, month_of
from services.lenders import Lenders, or_none
from services.support.incidents import Incidents
from storage import intents
from storage.database import DATABASE_ERRORS, Database
from storage.intents import Intent

log = logging.getLogger(__name__)

_TRIES_TO_CLOSE = 15  # One a second, which outlasts a restart of the database and fits in a shutdown.


@dataclass(frozen=True)
class Borrowed:
    """A book that the patron has now, and whether this request made the loan."""

    book: Book
    is_new: bool


@dataclass(frozen=True)
class NewLoan:
    """A loan that is made. Until it is closed, a reminder will tell the patron of it."""

    card: Card
    intent: Intent
    loan: Loan
    book: Book
    product: Product | None


class Lending:
    """Borrows books, at a click or when a reservation is ready."""

    def __init__(
        self, db: Database, lenders: Lenders, lists: Lists, incidents: Incidents, clock: Clock
    ) -> None:
        self._db = db
        self._lenders = lenders
        self._lists = lists
        self._once_only = OnceOnly(db, lists, clock)
        self._incidents = incidents
        self._clock = clock

    @asynccontextmanager
    async def borrow(self, patron: Patron, isbn: str, *, look_first: bool = True) -> AsyncIterator[Borrowed]:
        """Borrow a book. Tell the patron inside the block: if it does not finish, a reminder tells them.

        Leave `look_first` on unless the lender has just said that the patron does not have the book.
        """
        card = unblocked_card_of(patron)
        describing = asyncio.ensure_future(self._product(card, isbn))
        try:
            card = await self._card_for(patron, isbn)
            if look_first:
                await self._once_only.check_not_borrowed(card, isbn)
            intent = await self._once_only.claim(card, isbn)
            receipt = await self._send_or_withdraw(card, intent)
        except AlreadyBorrowed as already:
            yield Borrowed(Book.on_loan(already.loan).described_by(await describing), is_new=False)
            return
        except Refused as refused:
            raise await self._explained(card, Book(isbn).described_by(await describing), refused) from None
        product = await describing
        made = await self._made(card, intent, receipt, Book(isbn).described_by(product), product)
        yield Borrowed(made.book, is_new=True)
        await self.close(made)

    async def reserve_or_borrow(self, patron: Patron, standing: Standing) -> NewLoan | None:
        """Join the queue at a lender that lends instead if a copy has just come free. None if it queued."""
        card, isbn = unblocked_card_of(patron), standing.book.isbn
        lender = self._lenders.of(card)
        intent = await self._once_only.claim(card, isbn, is_reservation=True)
        try:
            receipt = await self._once_only.send(
                card, intent, lambda: lender.reserve(card, isbn, patron.preferences)
            )
        except Refused:
            await intents.withdraw(self._db, intent)
            raise
        except LoanInDoubt as doubt:
            listed = await or_none(lender.reservations(card)) or ()
            if not any(each.isbn == isbn for each in listed):
                raise ReservationInDoubt from doubt.__cause__
            receipt = None
        if receipt is None:
            await intents.withdraw(self._db, intent)
            return None
        return await self._made(card, intent, receipt, standing.book, standing.product)

    async def close(self, made: NewLoan) -> None:
        """Record that the patron has been told of the loan."""
        for _ in range(_TRIES_TO_CLOSE):
            with suppress(*DATABASE_ERRORS):
                now = self._clock()
                await self._lists.remember(made.card, made.loan)  # The first try may have failed.
                await intents.close(self._db, made.intent, intents.MADE, now, month_of(now))
                await self._note_loan(made.product)
                return
            await asyncio.sleep(1)
        log.error("A loan was made and shown, but the database did not record it: it will be confirmed again")

    async def borrow_unattended(self, card: Card, isbn: str) -> None:
        """Borrow a ready reservation, and leave the outcome to the reminders. Raises if nothing was sent."""
        try:
            intent = await self._once_only.claim(card, isbn, automatic=True)
        except (AlreadyBorrowed, LoanUnderWay):
            return
        try:
            if card.blocked:
                raise Refused(BLOCKED)
            receipt = await self._send(card, intent)
        except AlreadyBorrowed:
            return
        except LoanInDoubt:
            return  # The intent stays open, and is settled from the lender's list.
        except Refused as refused:
            await intents.decide(self._db, intent, refused.refusal.code, self._clock())
            book = Book(isbn).described_by(await self._product(card, isbn))
            await self._incidents.note_refusal(card, Refused(refused.refusal, book))
        else:
            product = await self._product(card, isbn)
            await self._made(card, intent, receipt, Book(isbn).described_by(product), product)
            await intents.decide(self._db, intent, intents.MADE, self._clock())
            await self._note_loan(product)

    async def next_free_place(self, card: Card, medium: Medium) -> datetime | None:
        """When the card's quota next has room for a loan of this medium, if that can be told."""
        lender = self._lenders.of(card)
        loans = await or_none(lender.loans(card))
        quotas = await or_none(lender.quotas(card, loans or ()))
        return max(
            (each.frees_at for each in quotas or () if each.covers(medium) and each.frees_at), default=None
        )

    async def _card_for(self, patron: Patron, isbn: str) -> Card:
        """The current card, unless the book is waiting on a former one at the same lender."""
        card = unblocked_card_of(patron)
        for former in filter(self._lenders.can_read, patron.former_cards):
            await self._once_only.check_former_card(former, isbn)
            if former.lender == card.lender and not former.blocked:
                waiting = await or_none(self._lenders.current.reservations(former)) or ()
                if any(each.isbn == isbn and not each.is_queued for each in waiting):
                    return former
        return card

    async def _send(self, card: Card, intent: Intent) -> Receipt:
        lender = self._lenders.of(card)
        return await self._once_only.send(card, intent, lambda: lender.borrow(card, intent.isbn))

    async def _send_or_withdraw(self, card: Card, intent: Intent) -> Receipt:
        """Someone who clicked hears of a refusal at once, so nothing is left to tell."""
        try:
            return await self._send(card, intent)
        except Refused:
            await intents.withdraw(self._db, intent)
            raise

    async def _made(
        self, card: Card, intent: Intent, receipt: Receipt, book: Book, product: Product | None
    ) -> NewLoan:
        """The loan is remembered before anyone hears of it, so that its reminders outlive a crash."""
        began = receipt.began or self._clock()
        loan = Loan(book.isbn, book.title, book.authors, None, book.medium, False, began, receipt)
        await self._lists.try_to_remember(card, loan)
        return NewLoan(card, intent, loan, replace(book, status=LoanStatus.LOANED, receipt=receipt), product)

    async def _explained(self, card: Card, book: Book, refused: Refused) -> Refused:
        frees_at = refused.frees_at
        if frees_at is None and refused.refusal.reason is Reason.LOAN_QUOTA_FULL:
            frees_at = await self.next_free_place(card, book.medium)
        return Refused(refused.refusal, book, frees_at)

    async def _product(self, card: Card, isbn: str) -> Product | None:
        products = await self._lenders.of(card).products(card, [isbn])
        return products.get(isbn)

    async def _note_loan(self, product: Product | None) -> None:
        if product and not product.is_cost_free:
            await self._incidents.note_paid_loan(product.medium)
