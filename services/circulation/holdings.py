"""What a patron has borrowed and reserved, on all their cards, and how other books stand for them."""

import asyncio
from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

from model.books import Availability, Book, Standing
from model.loans import Listing, Loan, Reservation
from model.patrons import Card, Patron
from model.problems import LoginLapsed, NotLinked, card_of
from services.circulation.lists import Lists
from services.clock import Clock
from services.lenders import LENDER_ERRORS, Lenders
from services.upstream import answer_within
from storage import auto_borrows, memory
from storage.database import Database

T = TypeVar("T")

_FORMER_CARD_SECONDS = 3


@dataclass(frozen=True)
class HeldLoan:
    """A loan, and the card that it is on."""

    card: Card
    loan: Loan


@dataclass(frozen=True)
class HeldReservation:
    """A reservation, the card that it is on, and the book as the patron sees it."""

    card: Card
    reservation: Reservation
    book: Book


class Holdings:
    """Reads loans, reservations and statuses across all of a patron's cards.

    A former card's loans and reservations count as the patron's until they end.
    """

    def __init__(self, db: Database, lenders: Lenders, lists: Lists, clock: Clock) -> None:
        self._db = db
        self._lenders = lenders
        self._lists = lists
        self._clock = clock

    async def standing(self, patron: Patron, isbn: str) -> Standing:
        """One book in full. It works without a card too."""
        card = patron.card
        standing, elsewhere = await asyncio.gather(
            self._lenders.current.standing(card, isbn), self._on_former_cards(patron)
        )
        book = standing.book
        if card and standing.needs_login:
            elsewhere |= {
                loan.isbn: Book.on_loan(loan) for loan in await memory.loans(self._db, card, self._clock())
            }
        if card and book.reservation:
            is_chosen = card.reservation_key(book.reservation) in await auto_borrows.of_card(self._db, card)
            book = replace(book, auto_borrow=is_chosen)
        elif isbn in elsewhere and not book.receipt:
            book = replace(elsewhere[isbn].described_by(standing.product), on_wishlist=book.on_wishlist)
        return replace(standing, book=book)

    async def availabilities(self, patron: Patron, isbns: Sequence[str]) -> Mapping[str, Availability]:
        """What the patron can do about each of these books just now. It works without a card too."""
        if not isbns:
            return {}
        live, elsewhere = await asyncio.gather(
            self._lenders.current.availabilities(patron.card, isbns), self._on_former_cards(patron)
        )
        return {
            isbn: replace(each, status=elsewhere[isbn].status) if isbn in elsewhere else each
            for isbn, each in live.items()
        }

    async def loans(self, patron: Patron) -> Listing[HeldLoan]:
        return await self._on_every_card(patron, self._loans_on)

    async def reservations(self, patron: Patron) -> Listing[HeldReservation]:
        """One that is in a former lender's queue too is given once, as the current lender's."""
        listing = await self._on_every_card(patron, self._reservations_on)
        current = {held.book.isbn for held in listing.items if not held.book.is_left_behind}
        twins = [held for held in listing.items if held.book.is_left_behind and held.book.isbn in current]
        for twin in twins:
            await memory.mark_moved(self._db, twin.card, [twin.book.isbn], self._clock())
        return listing.holding(held for held in listing.items if held not in twins)

    async def reservation(self, patron: Patron, isbn: str) -> HeldReservation | None:
        """The patron's reservation of this book. Raises if a list that might hold it cannot be read."""
        card_of(patron)
        listing = await self.reservations(patron)
        if listing.as_of:
            raise LoginLapsed
        held = next((each for each in listing.items if each.book.isbn == isbn), None)
        if held is None and listing.failure:
            raise listing.failure
        return held

    async def _on_every_card(
        self, patron: Patron, read: Callable[[Card], Awaitable[Listing[T]]]
    ) -> Listing[T]:
        """The current card's list comes first. One of a former card that fails does not cost it."""
        if not patron.cards:
            raise NotLinked
        reads = [read(patron.card)] if patron.card else []
        reads += [_unless_it_fails(read(card)) for card in self._readable(patron)]
        listings = await asyncio.gather(*reads)
        return Listing(
            tuple(item for listing in listings for item in listing.items),
            next((listing.failure for listing in listings if listing.failure), None),
            next((listing.as_of for listing in listings if listing.as_of), None),
        )

    async def _on_former_cards(self, patron: Patron) -> dict[str, Book]:
        found: dict[str, Book] = {}
        for card in self._readable(patron):
            reserved, borrowed = await asyncio.gather(
                _unless_it_fails(self._reservations_on(card)), _unless_it_fails(self._loans_on(card))
            )
            found |= {held.book.isbn: held.book for held in reserved.items if not held.book.is_left_behind}
            found |= {held.loan.isbn: Book.on_loan(held.loan) for held in borrowed.items}
        return found

    async def _loans_on(self, card: Card) -> Listing[HeldLoan]:
        listing = await self._lists.loans(card)
        return listing.holding(HeldLoan(card, loan) for loan in listing.items)

    async def _reservations_on(self, card: Card) -> Listing[HeldReservation]:
        listing = await self._lists.reservations(card)
        is_left = self._lenders.is_left(card)
        chosen = await auto_borrows.of_card(self._db, card) if listing.items and not is_left else set()
        held = []
        for reservation in listing.items:
            is_chosen = card.reservation_key(reservation) in chosen
            book = replace(Book.reserved(reservation), auto_borrow=is_chosen, is_left_behind=is_left)
            held.append(HeldReservation(card, reservation, book))
        return listing.holding(held)

    def _readable(self, patron: Patron) -> list[Card]:
        return [card for card in patron.former_cards if self._lenders.can_read(card)]


async def _unless_it_fails(read: Awaitable[Listing[T]]) -> Listing[T]:
    try:
        with answer_within(_FORMER_CARD_SECONDS):
            return await read
    except LENDER_ERRORS as error:
        return Listing((), error)
