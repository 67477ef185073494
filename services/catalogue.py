"""What is the same for every patron, and so can be cached. A loan status never is."""

import asyncio
from collections.abc import Sequence

from async_lru import alru_cache

from services.books import Book
from services.pubhub import Pubhub
from services.upstream import optional

_WAIT_FOR_COVERS = 2.0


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

    async def _describe(self, book: Book) -> Book:
        try:
            async with asyncio.timeout(_WAIT_FOR_COVERS):
                return book.described_by(await optional(self.product(book.isbn)))
        except TimeoutError:
            return book
