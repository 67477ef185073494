"""Changes the wishlist, which Pubhub calls the checklist."""

from services.books import Book
from services.catalogue import Catalogue
from services.problems import card_of
from services.pubhub import LoanStatus, Pubhub
from services.upstream import NotSent, Unavailable, optional
from storage.patrons import Patron


class Wishlist:
    def __init__(self, pubhub: Pubhub, catalogue: Catalogue) -> None:
        self._pubhub = pubhub
        self._catalogue = catalogue

    async def choose(self, patron: Patron, isbn: str, *, wanted: bool) -> Book:
        number = card_of(patron).number
        write = self._pubhub.add_to_wishlist if wanted else self._pubhub.remove_from_wishlist
        try:
            await write(isbn, number)
        except Unavailable as error:
            if (
                isinstance(error, NotSent)
                or (await self._pubhub.availability(isbn, number)).on_wishlist != wanted
            ):
                raise
        live = await optional(self._pubhub.availability(isbn, number))
        book = Book(isbn, live.status if live else LoanStatus.UNKNOWN, on_wishlist=wanted)
        return (await self._catalogue.describe([book]))[0]
