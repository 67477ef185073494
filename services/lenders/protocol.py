"""What a patron does at a lender. Each adapter passes the stories in tests/services/lenders/."""

from collections.abc import Awaitable, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeVar

from model.books import Availability, Book, Standing, WishlistItem
from model.catalogue import Product
from model.loans import Loan, Receipt, Reservation
from model.patrons import Card, Preferences
from model.problems import LoginLapsed, Refused
from model.quotas import LibraryProfile, Quota
from services.upstream import Upstream, UpstreamError

T = TypeVar("T")

LENDER_ERRORS = (UpstreamError, Refused, LoginLapsed)


@dataclass(frozen=True)
class Abilities:
    """Where lenders differ. The code above an adapter asks this, and never which lender it has."""

    takes_contact_details: bool
    takes_card_numbers: bool
    needs_live_login: bool = False  # Calls about a card raise LoginLapsed once its token has run out.
    reserving_can_lend: bool = False
    lists_statuses: bool = True  # One call gives the status of many books.
    status_heeds_limits: bool = False  # A book is not called loanable while a quota or the ceiling stops it.


class Lender(Protocol):
    """A service that lends the library's digital books.

    A no is raised as `Refused`. A write is sent once, and raises `Unavailable` if it may have worked.
    `NotSent`, a kind of `Unavailable`, says that it certainly did not.
    """

    name: str
    abilities: Abilities
    upstream: Upstream

    async def standing(self, card: Card | None, isbn: str) -> Standing:
        """One book in full, with the card's loan or reservation of it."""

    async def availabilities(self, card: Card | None, isbns: Sequence[str]) -> Mapping[str, Availability]:
        """What can be done about each of these books just now."""

    async def products(self, card: Card | None, isbns: Sequence[str]) -> Mapping[str, Product]:
        """Descriptions of these books, as far as they come quickly. Never fails."""

    async def borrow(self, card: Card, isbn: str) -> Receipt:
        """Make a loan, of a ready reservation too. Asked twice it may lend twice, so only OnceOnly asks.

        A lender that looks first raises AlreadyBorrowed.
        """

    async def find_loan(self, card: Card, isbn: str) -> Loan | None:
        """The card's running loan of this book."""

    async def loans(self, card: Card) -> tuple[Loan, ...]:
        """The card's running loans."""

    async def quotas(self, card: Card, loans: Sequence[Loan]) -> tuple[Quota, ...]:
        """The limits on the card's loans, given the list that was just read."""

    async def reserve(self, card: Card, isbn: str, contact: Preferences) -> Receipt | None:
        """Join the queue. A receipt says that the lender made a loan instead."""

    async def cancel(self, card: Card, reservation: Reservation) -> None:
        """Leave the queue."""

    async def reservations(self, card: Card) -> tuple[Reservation, ...]:
        """The card's reservations that are queued or ready."""

    async def update_contact(self, card: Card, contact: Preferences) -> None:
        """Give the card's reservations a new e-mail address and mobile number."""

    async def wishlist(self, card: Card) -> tuple[WishlistItem, ...]:
        """The books that the patron has saved."""

    async def set_wished(self, card: Card, isbn: str, *, wanted: bool, title: str | None = None) -> None:
        """Put a book on the wishlist, or take it off."""

    async def support_id(self, card: Card) -> str:
        """The name by which staff know the card."""

    async def profile(self, card: Card | None) -> LibraryProfile:
        """The library's rules, as they hold for this card."""

    async def probe(self, card: Card | None) -> None:
        """Raise unless the lender answers, and accepts the library."""

    async def aclose(self) -> None:
        """End what is going on in the background."""


async def or_none(call: Awaitable[T]) -> T | None:
    """The result of a call that the answer can do without, or None when it fails or is refused."""
    try:
        return await call
    except LENDER_ERRORS:
        return None


async def describe(lender: Lender, card: Card | None, books: Sequence[Book]) -> list[Book]:
    """The books with titles, authors and covers, as far as those come quickly."""
    products = await lender.products(card, [book.isbn for book in books])
    return [book.described_by(products.get(book.isbn)) for book in books]
