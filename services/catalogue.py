"""What is the same for every patron, and so can be cached. A loan status never is."""

import asyncio
from collections.abc import Iterable, Sequence

from async_lru import alru_cache

from services.books import Book
from services.pubhub import Loan, Product, Pubhub
from services.upstream import optional

_WAIT_FOR_PRODUCT = 2.0
_MOST_LOOKED_UP = 60  # A patron can have 30 cost-free loans beside the quota.


class Catalogue:
    def __init__(self, pubhub: Pubhub) -> None:
        # Misses that come together share one call, and a failure is not kept.
        self.product = alru_cache(maxsize=2000, ttl=6 * 3600)(pubhub.product)
        self.profile = alru_cache(maxsize=64, ttl=600)(pubhub.library_profile)

    async def aclose(self) -> None:
        await self.product.cache_close()
        await self.profile.cache_close()

    async def describe(self, books: Sequence[Book]) -> tuple[Book, ...]:
        """The books with covers and authors, as far as those come quickly."""
        return tuple(await asyncio.gather(*map(self._describe, books)))

    async def quick_product(self, isbn: str) -> Product | None:
        """None when it does not come quickly: no loan waits for the catalogue."""
        try:
            async with asyncio.timeout(_WAIT_FOR_PRODUCT):
                return await optional(self.product(isbn))
        except TimeoutError:
            return None

    async def counted(self, loans: Iterable[Loan]) -> list[Loan]:
        """The loans that take of the quota. Only the catalogue says that a title is cost-free."""
        paid = [loan for loan in loans if not loan.is_subscription]
        products = await asyncio.gather(*(self.quick_product(loan.isbn) for loan in paid[:_MOST_LOOKED_UP]))
        free = {product.isbn for product in products if product and product.is_cost_free}
        return [loan for loan in paid if loan.isbn not in free]

    async def _describe(self, book: Book) -> Book:
        return book.described_by(await self.quick_product(book.isbn))
