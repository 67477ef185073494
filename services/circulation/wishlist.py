"""Changes the wishlist."""

from model.books import Book, LoanStatus
from model.patrons import Patron
from model.problems import card_of
from services.circulation.holdings import Holdings
from services.lenders import Lenders, or_none


class Wishlist:
    """Adds a book to the wishlist, or takes one off."""

    def __init__(self, lenders: Lenders, holdings: Holdings) -> None:
        self._lenders = lenders
        self._holdings = holdings

    async def choose(self, patron: Patron, isbn: str, *, wanted: bool) -> Book:
        """Put the book on the wishlist or take it off, and give it as it stands."""
        card = card_of(patron)
        lender = self._lenders.of(card)
        product = (await lender.products(card, [isbn])).get(isbn)
        await lender.set_wished(card, isbn, wanted=wanted, title=product.title if product else None)
        live = await or_none(self._holdings.availabilities(patron, [isbn]))
        status = live[isbn].status if live else LoanStatus.UNKNOWN
        return Book(isbn, status, on_wishlist=wanted).described_by(product)
