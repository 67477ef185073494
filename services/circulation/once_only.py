"""Why no loan is made twice: record the intent, send once, and look before trying again."""

from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from typing import TypeVar

from model.loans import Receipt
from model.patrons import Card
from model.problems import AlreadyBorrowed, LoanInDoubt, LoanMayLand, LoanUnderWay, LoginLapsed, Refused
from model.refusals import Reason
from services.circulation.lists import Lists
from services.clock import Clock
from services.lenders import LENDER_ERRORS, or_none
from services.upstream import NotSent, Unavailable
from storage import intents
from storage.database import Database
from storage.intents import Intent

T = TypeVar("T")

# How long a loan may take to show in the lender's lists before another attempt is allowed.
_SHOWS_WITHIN = timedelta(minutes=10)
# The same, once a list has been read without it. ASP.NET gives up on a request after 110 seconds.
_LANDS_WITHIN = timedelta(minutes=2)


class OnceOnly:
    """Keeps a loan from being made twice.

    Every write that can make a loan goes through `claim` and then `send`.
    """

    def __init__(self, db: Database, lists: Lists, clock: Clock) -> None:
        self._db = db
        self._lists = lists
        self._clock = clock

    async def check_not_borrowed(self, card: Card, isbn: str) -> None:
        """Raise AlreadyBorrowed if the lender lists the loan."""
        loan = await self._lists.find_loan(card, isbn)
        if loan:
            raise AlreadyBorrowed(loan)

    async def check_former_card(self, card: Card, isbn: str) -> None:
        """Raise if a card that has been replaced has the book, or may be about to get it."""
        loan = await or_none(self._lists.find_loan(card, isbn))
        if loan:
            raise AlreadyBorrowed(loan)
        earlier = await intents.find(self._db, card, isbn)
        if earlier:
            self._check_ruled_out(earlier)

    async def claim(
        self, card: Card, isbn: str, *, automatic: bool = False, is_reservation: bool = False
    ) -> Intent:
        """The right to send one write. The database gives it to one caller, in whichever process."""
        begin = partial(
            intents.begin, self._db, card, isbn, automatic=automatic, is_reservation=is_reservation
        )
        intent = await begin(self._clock())
        if intent:
            return intent
        earlier = await intents.find(self._db, card, isbn)
        await self.check_not_borrowed(card, isbn)
        self._check_ruled_out(earlier)
        intent = await begin(self._clock(), replacing=earlier)
        if intent is None:
            raise LoanUnderWay
        return intent

    async def send(self, card: Card, intent: Intent, write: Callable[[], Awaitable[T]]) -> T | Receipt:
        """Send the write once. Without a clear answer, the lender's list decides, or it stays in doubt."""
        try:
            return await write()
        except AlreadyBorrowed as already:
            await self._lists.try_to_remember(card, already.loan)
            await intents.withdraw(self._db, intent)
            raise
        except (NotSent, LoginLapsed):
            await intents.withdraw(self._db, intent)
            raise
        except Unavailable as failure:
            loan = await or_none(self._lists.find_loan(card, intent.isbn))
            if loan is None:
                raise LoanInDoubt from failure  # The lender may still be working on it.
            return loan.receipt
        except Refused as refused:
            if refused.refusal.reason is not Reason.LENDER_FAULT:
                raise
            return await self._after_fault(card, intent, refused)

    async def _after_fault(self, card: Card, intent: Intent, fault: Refused) -> Receipt:
        """The lender has finished, and may have made the loan before it failed."""
        try:
            loan = await self._lists.find_loan(card, intent.isbn)
        except LENDER_ERRORS:
            raise LoanInDoubt from fault
        if loan is None:
            raise fault
        return loan.receipt

    def _check_ruled_out(self, earlier: Intent | None) -> None:
        """Raise while an earlier attempt, which the lender does not list, may still turn up as a loan."""
        if earlier is None:
            raise LoanUnderWay  # It was withdrawn in this very moment, and its click is being answered.
        age = self._clock() - earlier.began_at
        if earlier.result in (None, intents.MADE) and age < _SHOWS_WITHIN:
            raise LoanUnderWay
        if earlier.result == intents.NOT_MADE and age < _LANDS_WITHIN:
            raise LoanMayLand
