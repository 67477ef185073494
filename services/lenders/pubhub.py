"""Lending through Publizon's Pubhub."""

import asyncio
from collections.abc import Mapping, Sequence
from dataclasses import replace
from urllib.parse import urlencode

from model.books import Availability, Book, LoanStatus, Standing, WishlistItem
from model.catalogue import MEDIA, Medium, Product
from model.loans import Loan, Receipt, Reservation
from model.patrons import Card, Preferences
from model.problems import Refused
from model.quotas import LibraryProfile, Quota
from model.refusals import Reason
from services.clock import Clock
from services.lenders.protocol import Abilities, or_none
from services.lenders.pubhub_catalogue import PubhubCatalogue
from services.lenders.pubhub_refusals import translated
from services.pubhub import Pubhub, errors
from services.soap import UnknownAction
from services.upstream import NotSent, Unavailable

_MOST_LOOKED_UP = 60  # A patron can have 30 cost-free loans beside the quota.


class PubhubLender:
    """The Lender protocol, which describes each method, on the Pubhub client."""

    name = errors.SERVICE
    abilities = Abilities(takes_contact_details=True, takes_card_numbers=True)

    def __init__(self, pubhub: Pubhub, clock: Clock, *, reader_url: str | None, player_url: str) -> None:
        self.upstream = pubhub.upstream
        self._pubhub = pubhub
        self._catalogue = PubhubCatalogue(pubhub)
        self._clock = clock
        self._reader_url = reader_url
        self._player_url = player_url

    async def standing(self, card: Card | None, isbn: str) -> Standing:
        with translated():
            availability, product, profile, loans = await asyncio.gather(
                self._pubhub.availability(isbn, card.number if card else None),
                self._catalogue.quick_product(isbn),
                or_none(self.profile(card)),
                self._loans_if_known(card),
            )
            book = await self._as_held(card, Book(isbn, availability.status), loans or ())
            if product is None and book.status is LoanStatus.NOT_LOANABLE:
                product = await self._catalogue.product(isbn)  # Its refusal, or its failure, is the answer.
        book = replace(book.described_by(product), on_wishlist=availability.on_wishlist)
        has_quota = loans is not None and book.medium in MEDIA
        return Standing(
            book,
            self._with_sample(product) if product else None,
            profile.terms(book.medium).loan_days if profile else None,
            (await self._quick_quota(book.medium, loans or (), profile),) if has_quota else (),
        )

    async def availabilities(self, card: Card | None, isbns: Sequence[str]) -> Mapping[str, Availability]:
        with translated():
            return await self._pubhub.availabilities(isbns, card.number if card else None)

    async def products(self, card: Card | None, isbns: Sequence[str]) -> Mapping[str, Product]:
        return await self._catalogue.quick_products(isbns)

    async def borrow(self, card: Card, isbn: str) -> Receipt:
        try:
            with translated():
                receipt = await self._pubhub.create_loan(isbn, card.number, tags=card.tags)
        except UnknownAction as error:
            raise NotSent(error.service, error.reason) from None
        return self._with_links(receipt)

    async def find_loan(self, card: Card, isbn: str) -> Loan | None:
        with translated():
            loan = await self._pubhub.loan(isbn, card.number)
        if loan is None or not loan.is_active(self._clock()):
            return None
        return replace(loan, receipt=self._with_links(loan.receipt))

    async def loans(self, card: Card) -> tuple[Loan, ...]:
        with translated():
            listed = await self._pubhub.loans(card.number)
        running = (loan for loan in listed.loans if loan.is_active(self._clock()))
        return tuple(replace(loan, receipt=self._with_links(loan.receipt)) for loan in running)

    async def quotas(self, card: Card, loans: Sequence[Loan]) -> tuple[Quota, ...]:
        profile, counted = await asyncio.gather(or_none(self.profile(card)), self._counted(loans))
        return tuple(_quota(medium, counted, profile) for medium in MEDIA)

    async def reserve(self, card: Card, isbn: str, contact: Preferences) -> None:
        with translated():
            await self._pubhub.create_reservation(
                isbn, card.number, email=contact.email or None, phone=contact.phone or None, tags=card.tags
            )

    async def cancel(self, card: Card, reservation: Reservation) -> None:
        with translated():
            await self._pubhub.delete_reservation(reservation.isbn or "", card.number)

    async def reservations(self, card: Card) -> tuple[Reservation, ...]:
        with translated():
            listed = await self._pubhub.reservations(card.number)
        return tuple(each for each in listed if each.isbn and each.is_active(self._clock()))

    async def update_contact(self, card: Card, contact: Preferences) -> None:
        for reservation in await self.reservations(card):
            with translated():
                await self._pubhub.update_reservation(
                    reservation.isbn or "", card.number, email=contact.email, phone=contact.phone
                )

    async def wishlist(self, card: Card) -> tuple[WishlistItem, ...]:
        with translated():
            return await self._pubhub.wishlist(card.number)

    async def set_wished(self, card: Card, isbn: str, *, wanted: bool, title: str | None = None) -> None:
        write = self._pubhub.add_to_wishlist if wanted else self._pubhub.remove_from_wishlist
        with translated():
            try:
                await write(isbn, card.number)
            except NotSent:
                raise
            except Unavailable:
                if (await self._pubhub.availability(isbn, card.number)).on_wishlist != wanted:
                    raise

    async def support_id(self, card: Card) -> str:
        with translated():
            return (await self._pubhub.support_id(card.number)).upper()

    async def profile(self, card: Card | None) -> LibraryProfile:
        with translated():
            return await self._catalogue.profile(card.tags if card else ())

    async def probe(self, card: Card | None) -> None:
        with translated():
            await self._pubhub.library_profile()
        if card is None:
            return
        # Each endpoint can fail alone. What is refused for this one card says nothing of the service.
        for read in (self.loans, self.reservations):
            try:
                await read(card)
            except Refused as refused:
                if refused.refusal.reason is Reason.LENDER_FAULT:
                    raise

    async def aclose(self) -> None:
        await self._catalogue.aclose()

    async def _loans_if_known(self, card: Card | None) -> tuple[Loan, ...] | None:
        return await or_none(self.loans(card)) if card else None

    async def _as_held(self, card: Card | None, book: Book, loans: Sequence[Loan]) -> Book:
        """The book with the card's loan or reservation of it, where there is one."""
        for loan in loans:
            if loan.isbn == book.isbn:
                return Book.on_loan(loan)
        if card and book.status in (LoanStatus.RESERVED, LoanStatus.READY):
            for reservation in await or_none(self.reservations(card)) or ():
                if reservation.isbn == book.isbn:
                    return Book.reserved(reservation)
        return book

    async def _quick_quota(
        self, medium: Medium, loans: Sequence[Loan], profile: LibraryProfile | None
    ) -> Quota:
        """An exact count can cost a round trip, which is spent only if the quota may be full."""
        paid = [loan for loan in loans if loan.medium is medium and not loan.is_subscription]
        at_most = _quota(medium, paid, profile)
        if at_most.is_full or all(self._catalogue.has_product(loan.isbn) for loan in paid):
            return _quota(medium, await self._counted(paid), profile)
        return replace(at_most, is_upper_bound=True)

    async def _counted(self, loans: Sequence[Loan]) -> list[Loan]:
        """The loans that take of the quota. Only the catalogue says that a title is cost-free."""
        paid = [loan for loan in loans if not loan.is_subscription]
        products = await self._catalogue.quick_products([loan.isbn for loan in paid[:_MOST_LOOKED_UP]])
        free = {isbn for isbn, product in products.items() if product.is_cost_free}
        return [loan for loan in paid if loan.isbn not in free]

    def _with_links(self, receipt: Receipt) -> Receipt:
        return replace(
            receipt,
            reader_url=_address(self._reader_url, "orderid", receipt.order_number),
            player_url=_address(self._player_url, "o", receipt.order_number),
        )

    def _with_sample(self, product: Product) -> Product:
        """Pubhub's own link is to a raw file, so the reader or the player comes first."""
        opens_in = {
            Medium.EBOOK: _address(self._reader_url, "identifier", product.isbn),
            Medium.AUDIOBOOK: _address(self._player_url, "i", product.isbn),
        }
        return replace(product, sample_url=opens_in.get(product.medium) or product.sample_url)


def _address(base: str | None, parameter: str, value: str | None) -> str | None:
    if not (base and value):
        return None
    return f"{base}{'&' if '?' in base else '?'}{urlencode({parameter: value})}"


def _quota(medium: Medium, counted: Sequence[Loan], profile: LibraryProfile | None) -> Quota:
    loans = [loan for loan in counted if loan.medium is medium]
    limit = profile.terms(medium).loan_quota if profile else None
    ends = sorted(loan.expires for loan in loans if loan.expires)
    # Past the limit, more than one loan must end before there is room.
    must_end = max(len(loans) - limit, 0) if limit else 0
    frees_at = ends[must_end] if must_end < len(ends) else None
    return Quota(medium, len(loans), limit or None, frees_at)  # Pubhub sends 0 where no limit is set.
