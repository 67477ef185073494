"""Makes loans, each at most once: record the intent, act, and look before trying again."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass
from datetime import timedelta

from services import books
from services.books import Book
from services.catalogue import Catalogue
from services.clock import Clock, month_of
from services.incidents import Incidents
from services.problems import BLOCKED, LoanInDoubt, LoanMayLand, LoanUnderWay, Refused, unblocked_card_of
from services.pubhub import Loan, LoanStatus, Product, Pubhub, PubhubRefusal, Receipt, errors
from services.soap import UnknownAction
from services.upstream import NotSent, Unavailable, UpstreamError, optional
from storage import intents
from storage.database import DATABASE_ERRORS, Database
from storage.intents import Intent
from storage.patrons import Card, Patron

log = logging.getLogger(__name__)

# How long a loan may take to show in Pubhub's lists before another attempt is allowed.
_SHOWS_WITHIN = timedelta(minutes=10)
# The same, once a loan list has been read without it. ASP.NET gives up on a request after 110 seconds.
_LANDS_WITHIN = timedelta(minutes=2)


@dataclass(frozen=True)
class Borrowed:
    book: Book
    is_new: bool


class Lending:
    def __init__(
        self, db: Database, pubhub: Pubhub, catalogue: Catalogue, incidents: Incidents, clock: Clock
    ) -> None:
        self._db = db
        self._pubhub = pubhub
        self._catalogue = catalogue
        self._incidents = incidents
        self._clock = clock

    @asynccontextmanager
    async def borrow(self, patron: Patron, isbn: str, *, look_first: bool = True) -> AsyncIterator[Borrowed]:
        """Tell the patron inside the block. If it does not finish, they get the outcome with the reminders.

        Leave `look_first` on unless Pubhub has just said that the card does not have the book.
        """
        card = unblocked_card_of(patron)
        product = asyncio.ensure_future(self._catalogue.quick_product(isbn))
        begun = (look_first and await self._look(card, isbn)) or await self._begin(
            card, isbn, automatic=False
        )
        if isinstance(begun, Loan):
            yield Borrowed(books.on_loan(begun).described_by(await product), is_new=False)
            return
        try:
            receipt = await self._send(card, begun)
        except PubhubRefusal as refusal:
            await intents.withdraw(self._db, begun)
            raise await self._explain(card, Book(isbn).described_by(await product), refusal) from None
        yield Borrowed(
            Book(isbn, LoanStatus.LOANED, receipt=receipt).described_by(await product), is_new=True
        )
        try:
            await intents.close(self._db, begun, intents.MADE, self._clock(), month_of(self._clock()))
            await self._note_loan(await product)
        except DATABASE_ERRORS:
            log.exception("A loan was made and shown, but not recorded: it will be confirmed again")

    async def borrow_unattended(self, card: Card, isbn: str) -> None:
        """Borrow a ready reservation, and leave the outcome to the reminders. Raises if nothing was sent."""
        try:
            intent = await self._begin(card, isbn, automatic=True)
            if isinstance(intent, Loan):
                return
            result = BLOCKED if card.blocked else await self._outcome(card, intent)
        except (LoanUnderWay, LoanInDoubt):
            return
        await intents.decide(self._db, intent, result, self._clock())
        product = await self._catalogue.quick_product(isbn)
        if result == intents.MADE:
            await self._note_loan(product)
        else:
            await self._incidents.note_refusal(card, Refused(result, Book(isbn).described_by(product)))

    async def _outcome(self, card: Card, intent: Intent) -> str:
        try:
            await self._send(card, intent)
        except PubhubRefusal as refusal:
            return str(refusal.code)
        return intents.MADE

    async def _begin(self, card: Card, isbn: str, *, automatic: bool) -> Intent | Loan:
        """The right to send one CreateLoan, or the loan that an earlier attempt made."""
        now = self._clock()
        if intent := await intents.begin(self._db, card, isbn, now, automatic=automatic):
            return intent
        earlier = await intents.find(self._db, card, isbn)
        if loan := await self._look(card, isbn):
            return loan
        if earlier is None or (
            earlier.result in (None, intents.MADE) and now < earlier.began_at + _SHOWS_WITHIN
        ):
            raise LoanUnderWay
        if earlier.result == intents.NOT_MADE and now < earlier.began_at + _LANDS_WITHIN:
            raise LoanMayLand
        if intent := await intents.begin(self._db, card, isbn, now, automatic=automatic, replacing=earlier):
            return intent
        raise LoanUnderWay

    async def _send(self, card: Card, intent: Intent) -> Receipt:
        try:
            return await self._pubhub.create_loan(intent.isbn, card.number, tags=card.tags)
        except (NotSent, UnknownAction):
            await intents.withdraw(self._db, intent)
            raise
        except (Unavailable, errors.InternalError, errors.UnexpectedError) as error:
            failure = error
        try:
            loan = await self._look(card, intent.isbn)
        except UpstreamError:
            raise LoanInDoubt from failure
        if loan:
            return loan.receipt
        if isinstance(failure, PubhubRefusal):
            raise failure
        raise LoanInDoubt from failure  # Pubhub may still be working on it.

    async def _look(self, card: Card, isbn: str) -> Loan | None:
        loan = await self._pubhub.loan(isbn, card.number)
        return loan if loan and loan.is_active(self._clock()) else None

    async def _explain(self, card: Card, book: Book, refusal: PubhubRefusal) -> Refused:
        frees_at = None
        if isinstance(refusal, errors.LoanQuotaReached):
            found, profile = await asyncio.gather(
                optional(self._pubhub.loans(card.number)), optional(self._catalogue.profile(card.tags))
            )
            frees_at = books.loan_quota(
                book.medium,
                await self._catalogue.counted(found.loans if found else ()),
                profile,
                self._clock(),
            ).frees_at
        return Refused(str(refusal.code), book, frees_at)

    async def _note_loan(self, product: Product | None) -> None:
        if product and not product.is_cost_free:
            await self._incidents.note_paid_loan(product.medium)
