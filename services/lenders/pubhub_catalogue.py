"""What Pubhub says alike to every patron, and so can be cached. A loan status never is."""

import asyncio
from collections.abc import Sequence

from async_lru import alru_cache

from model.catalogue import Product
from services.pubhub import Pubhub
from services.upstream import optional

_WAIT_FOR_PRODUCT = 2.0


class PubhubCatalogue:
    """Keeps Pubhub's descriptions of books and of the library."""

    def __init__(self, pubhub: Pubhub) -> None:
        # Misses that come together share one call, and a failure is not kept.
        self.product = alru_cache(maxsize=2000, ttl=6 * 3600)(pubhub.product)
        self.profile = alru_cache(maxsize=64, ttl=600)(pubhub.library_profile)

    async def aclose(self) -> None:
        await self.product.cache_close()
        await self.profile.cache_close()

    def has_product(self, isbn: str) -> bool:
        """Whether it can be had without a new call."""
        return self.product.cache_contains(isbn)

    async def quick_product(self, isbn: str) -> Product | None:
        """None when it does not come quickly: no loan waits for the catalogue."""
        try:
            async with asyncio.timeout(_WAIT_FOR_PRODUCT):
                return await optional(self.product(isbn))
        except TimeoutError:
            return None

    async def quick_products(self, isbns: Sequence[str]) -> dict[str, Product]:
        found = await asyncio.gather(*map(self.quick_product, isbns))
        return {product.isbn: product for product in found if product}
