"""What a patron has borrowed and reserved, and how other books stand for them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from model.books import Availability, Book, Standing
from model.loans import Reservation
from model.patrons import Card, Patron
from model.problems import card_of
from services.lenders import Lenders
from storage import auto_borrows
from storage.database import Database


@dataclass(frozen=True)
class HeldReservation:
    """A reservation, the card that it is on, and the book as the patron sees it."""

    card: Card
    reservation: Reservation
    book: Book


class Holdings:
    def __init__(self, db: Database, lenders: Lenders) -> None:
        self._db = db
        self._lenders = lenders

    async def standing(self, patron: Patron, isbn: str) -> Standing:
        """One book in full. It works without a card too."""
        card = patron.card
        standing = await self._lenders.of(card).standing(card, isbn)
        if card and standing.book.reservation:
            chosen = await auto_borrows.of_card(self._db, card)
            is_chosen = card.reservation_key(standing.book.reservation) in chosen
            return replace(standing, book=replace(standing.book, auto_borrow=is_chosen))
        return standing

    async def availabilities(self, patron: Patron, isbns: Sequence[str]) -> Mapping[str, Availability]:
        """What the patron can do about each of these books just now. It works without a card too."""
        return await self._lenders.of(patron.card).availabilities(patron.card, isbns)

    async def reservations(self, patron: Patron) -> list[HeldReservation]:
        card = card_of(patron)
        listed = await self._lenders.of(card).reservations(card)
        chosen = await auto_borrows.of_card(self._db, card) if listed else set()
        return [
            HeldReservation(
                card, each, replace(Book.reserved(each), auto_borrow=card.reservation_key(each) in chosen)
            )
            for each in listed
        ]

    async def reservation(self, patron: Patron, isbn: str) -> HeldReservation | None:
        return next((held for held in await self.reservations(patron) if held.book.isbn == isbn), None)
