"""One card's loans and reservations: from the lender, or from memory once its login has lapsed."""

from collections.abc import Sequence

from model.books import Book
from model.loans import Listing, Loan, Reservation
from model.patrons import Card
from model.problems import LoginLapsed
from services.clock import Clock
from services.lenders import Lenders
from storage import intents, memory
from storage.database import Database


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
            return Listing(await memory.reservations(self._db, card, self._clock()), as_of=card.last_seen)
        return Listing(listed)

    async def remember_loan(self, card: Card, book: Book) -> None:
        """Remember a loan that was just made, which the lender's list may be slow to show."""
        if book.receipt and self._lenders.of(card).abilities.needs_live_login:
            now = self._clock()
            began = book.receipt.began or now
            loan = Loan(book.isbn, book.title, book.authors, None, book.medium, False, began, book.receipt)
            await memory.add_loan(self._db, card, loan, now)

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
