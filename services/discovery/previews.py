"""What everyone in a channel may see of a book. No patron's card is used, so none of it is personal."""

from dataclasses import dataclass

from model.catalogue import MEDIA, Medium
from model.works import Work
from services.discovery.book_names import BookName, Isbn
from services.discovery.search import Search
from services.lenders import Lenders, or_none


@dataclass(frozen=True)
class Preview:
    """A book that the library has in some digital format."""

    name: BookName
    title: str
    authors: tuple[str, ...]
    media: tuple[Medium, ...]
    cover_url: str | None


class Previews:
    """Describes the book that a link leads to.

    The catalogue and the lender both keep what they have said, so a draft's link is looked up once.
    """

    def __init__(self, search: Search, lenders: Lenders) -> None:
        self._search = search
        self._lenders = lenders

    async def of(self, name: BookName) -> Preview | None:
        """None for a book that is unknown or only in print, and when no one can describe it just now."""
        work = await or_none(self._search.identify(name))
        if work and work.editions:
            return _of_work(name, work)
        if not isinstance(name, Isbn):
            return None
        products = await self._lenders.current.products(None, [name.digits])
        product = products.get(name.digits)
        if product is None:
            return None
        cover_url = product.thumbnail_url or product.cover_url
        return Preview(name, product.title, product.authors, (product.medium,), cover_url)


def _of_work(name: BookName, work: Work) -> Preview:
    media = tuple(medium for medium in MEDIA if any(each.medium is medium for each in work.editions))
    cover_url = next((each.cover_url for each in work.editions if each.cover_url), work.cover_url)
    return Preview(name, work.title, work.authors, media, cover_url)
