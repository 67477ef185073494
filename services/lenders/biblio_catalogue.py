"""What Biblio says alike to every patron, and so can be cached and asked for with any token."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence
from datetime import datetime, timedelta
from typing import TypeVar

from cachetools import TTLCache

from model.catalogue import Product
from model.patrons import Card
from services import biblio
from services.catalogue import Catalogue
from services.clock import Clock
from services.lenders import biblio_records
from services.login import Login, LoginRefusal, Token
from services.upstream import UpstreamError

T = TypeVar("T")

_WAIT_SECONDS = 2.0
_ASK_AGAIN_AFTER = timedelta(hours=1)


class BiblioCatalogue:
    """Reads what Biblio says alike to every patron.

    It uses the patron's token while that lives, and else the bot's own, if DBC gives it one.
    """

    def __init__(self, client: biblio.Biblio, login: Login, catalogue: Catalogue, clock: Clock) -> None:
        self._client = client
        self._login = login
        self._catalogue = catalogue
        self._clock = clock
        self._materials: TTLCache[str, biblio.Material] = TTLCache(maxsize=2000, ttl=6 * 3600)
        self._has_sample: TTLCache[str, bool] = TTLCache(maxsize=2000, ttl=6 * 3600)
        self._rules: TTLCache[str | None, tuple[biblio.Rules, ...]] = TTLCache(maxsize=128, ttl=600)
        self._own_token: Token | None = None
        self._one_fetch = asyncio.Lock()
        self._no_own_token_until: datetime | None = None

    async def products(self, card: Card | None, isbns: Sequence[str]) -> dict[str, Product]:
        materials, works = await asyncio.gather(
            self._materials_of(card, isbns), self._catalogue.quick_works_with(isbns)
        )
        found = (biblio_records.product(isbn, materials.get(isbn), works.get(isbn)) for isbn in isbns)
        return {product.isbn: product for product in found if product}

    async def has_sample(self, card: Card | None, isbn: str) -> bool:
        async def ask(token: str) -> bool:
            return await self._client.sample(token, isbn) is not None

        known = self._has_sample.get(isbn)
        if known is None:
            known = await self._quickly(card, ask)
        if known is not None:
            self._has_sample.setdefault(isbn, known)
        return bool(known)

    async def rules(self, card: Card | None, municipality: str | None) -> tuple[biblio.Rules, ...]:
        """The rules of that municipality's library, or none if they cannot be had."""
        known = self._rules.get(municipality)
        if known is None:
            known = await self._quickly(card, lambda token: self._client.rules(token, municipality))
        if known is not None:
            self._rules.setdefault(municipality, known)
        return known or ()

    async def library_name(self, card: Card | None, municipality: str | None) -> str | None:
        organization = await self._quickly(card, lambda token: self._client.organization(token, municipality))
        return organization.name if organization else None

    async def _materials_of(self, card: Card | None, isbns: Sequence[str]) -> dict[str, biblio.Material]:
        known = {isbn: material for isbn in isbns if (material := self._materials.get(isbn))}
        unknown = [isbn for isbn in isbns if isbn not in known]
        if unknown:
            fetched = await self._quickly(card, lambda token: self._client.metadata(token, unknown)) or {}
            self._materials.update(fetched)
            known |= fetched
        return known

    async def _quickly(self, card: Card | None, ask: Callable[[str], Awaitable[T]]) -> T | None:
        """None when there is no token, or no quick answer: no loan waits for a description."""
        try:
            async with asyncio.timeout(_WAIT_SECONDS):
                token = card.live_token(self._clock()) if card else None
                return await ask(token) if token else await self._with_own_token(ask)
        except (UpstreamError, TimeoutError):
            return None

    async def _with_own_token(self, ask: Callable[[str], Awaitable[T]]) -> T | None:
        token = await self._fetch_own_token()
        try:
            return await ask(token.value) if token else None
        except biblio.TokenRejected:
            self._own_token = None
            raise

    async def _fetch_own_token(self) -> Token | None:
        async with self._one_fetch:
            now = self._clock()
            if self._no_own_token_until and now < self._no_own_token_until:
                return None
            try:
                if self._own_token is None or self._own_token.expires_at <= now:
                    self._own_token = await self._login.client_token()
            except LoginRefusal:
                self._no_own_token_until = now + _ASK_AGAIN_AFTER
                return None
            return self._own_token
