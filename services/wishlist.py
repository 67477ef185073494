"""Changes the wishlist, which Pubhub calls the checklist."""

from services.problems import card_of
from services.pubhub import Pubhub
from services.upstream import NotSent, Unavailable
from storage.patrons import Patron


class Wishlist:
    def __init__(self, pubhub: Pubhub) -> None:
        self._pubhub = pubhub

    async def choose(self, patron: Patron, isbn: str, *, wanted: bool) -> None:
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
