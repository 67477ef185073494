"""One card's loans and reservations: from the lender, or from memory once its login has lapsed."""

import logging
from collections.abc import Sequence

from model.loans import Listing, Loan, Reservation
from model.patrons import Card
from model.problems import LoginLapsed
from services.clock import Clock
from services.lenders import Lenders
from storage import intents, memory
from storage.database import DATABASE_ERRORS, Database

log = logging.getLogger(__name__)


class Lists:
    """Reads one card's lists, and remembers them for when its login has lapsed.

    Nothing is remembered where the lender can always be asked.
    """

    def __init__(self, db: Database, lenders: Lenders, clock: Clock) -> None:
        self._db = db
        self._lenders = lenders
        self._clock = clock

    async def loans(self, card: Card) -> Listing[Loan]:
        lender = self._lenders.of(card)
        try:
            listed = await lender.loans(card)
        except LoginLapsed:
            return Listing(await memory.loans(self._db, card, self._clock()), as_of=card.last_seen)
        if lender.abilities.needs_live_login:
            await memory.save_loans(self._db, card, listed, self._clock())
        return Listing(listed)

    async def reservations(self, card: Card) -> Listing[Reservation]:
        """Without those that have moved from this card to the library's new lender."""
        lender = self._lenders.of(card)
        try:
            listed = await lender.reservations(card)
            if self._lenders.is_left(card):
                moved = await memory.moved(self._db, card, self._clock())
                listed = tuple(each for each in listed if each.isbn not in moved)
            if lender.abilities.needs_live_login:
                await self._remember_reservations(card, listed)
        except LoginLapsed:
            return Listing(await self._remembered_reservations(card), as_of=card.last_seen)
        return Listing(listed)

    async def find_loan(self, card: Card, isbn: str) -> Loan | None:
        """Ask the lender for one loan, and remember it."""
        loan = await self._lenders.of(card).find_loan(card, isbn)
        if loan:
            await self.try_to_remember(card, loan)
        return loan

    async def remember(self, card: Card, loan: Loan) -> None:
        """Remember one loan, since the login may lapse before a list has shown it."""
        if self._lenders.of(card).abilities.needs_live_login:
            await memory.add_loan(self._db, card, loan, self._clock())

    async def try_to_remember(self, card: Card, loan: Loan) -> None:
        """For use before the patron is told of the loan, which no fault in the database may prevent."""
        try:
            await self.remember(card, loan)
        except DATABASE_ERRORS as error:
            log.warning("A loan on card %s could not be remembered: %s", card.id, type(error).__name__)

    async def _remembered_reservations(self, card: Card) -> tuple[Reservation, ...]:
        """The last list may still have shown one that had just become a loan."""
        now = self._clock()
        borrowed = {loan.isbn for loan in await memory.loans(self._db, card, now)}
        remembered = await memory.reservations(self._db, card, now)
        return tuple(each for each in remembered if each.isbn not in borrowed)

    async def _remember_reservations(self, card: Card, listed: Sequence[Reservation]) -> None:
        """Some libraries make a loan with no offer first. The patron is then told, as of any other."""
        now = self._clock()
        before = await memory.reservations(self._db, card, now)
        vanished = {each.isbn for each in before if each.is_queued} - {each.isbn for each in listed}
        if vanished:
            for loan in await self._lenders.of(card).loans(card):
                if loan.isbn in vanished:
                    await intents.record_made(self._db, card, loan.isbn, now)
        if before or listed:
            await memory.save_reservations(self._db, card, listed, now)
