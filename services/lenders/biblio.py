"""Lending through Biblio, by way of DBC's adapter."""

import asyncio
from collections.abc import AsyncIterator, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import replace
from urllib.parse import urlencode

from model.books import Availability, Book, LoanStatus, Standing, WishlistItem
from model.catalogue import Medium, Product
from model.loans import Loan, Receipt, Reservation
from model.patrons import Card, Preferences
from model.problems import AlreadyBorrowed, LoginLapsed, Refused
from model.quotas import LibraryProfile, Quota
from model.refusals import Reason, Refusal
from services import biblio
from services.clock import Clock
from services.lenders import biblio_records as records
from services.lenders import biblio_refusals as refusals
from services.lenders.biblio_catalogue import BiblioCatalogue
from services.lenders.protocol import Abilities, or_none
from services.upstream import NotSent, Unavailable
from storage import cards, wishes
from storage.database import Database

_STATUSES = {
    biblio.Status.LOANABLE: LoanStatus.LOANABLE,
    biblio.Status.RESERVABLE: LoanStatus.RESERVABLE,
    biblio.Status.UNKNOWN: LoanStatus.UNKNOWN,
}


class BiblioLender:
    """The Lender protocol, which describes each method, on the Biblio client."""

    name = biblio.SERVICE
    abilities = Abilities(
        takes_contact_details=False,
        takes_card_numbers=False,
        needs_live_login=True,
        reserving_can_lend=True,
        lists_statuses=False,
        status_heeds_limits=True,
    )

    def __init__(
        self,
        client: biblio.Biblio,
        catalogue: BiblioCatalogue,
        db: Database,
        clock: Clock,
        *,
        library_url: str | None,
        municipality: str | None,
    ) -> None:
        self.upstream = client.upstream
        self._client = client
        self._catalogue = catalogue
        self._db = db
        self._clock = clock
        self._library_url = library_url
        self._municipality = municipality
        # The site's reader draws nothing for someone who is not logged in there. This page asks them to.
        self._opens_at = f"{library_url}user/me/loans" if library_url else None

    async def standing(self, card: Card | None, isbn: str) -> Standing:
        personal, products, has_sample, rules, wished = await asyncio.gather(
            self._personal_standing(card, isbn),
            self._catalogue.products(card, [isbn]),
            self._catalogue.has_sample(card, isbn),
            self._catalogue.rules(card, card.municipality if card else self._municipality),
            self._wished(card),
        )
        product, refusal = products.get(isbn), personal.book.refusal
        if product is None and refusal and refusal.code == refusals.NOT_FOUND:
            raise Refused(refusal)
        if product:
            is_free = product.is_cost_free if personal.is_quota_free is None else personal.is_quota_free
            product = replace(
                product, is_cost_free=is_free, sample_url=self._sample(product) if has_sample else None
            )
        book = replace(personal.book.described_by(product), on_wishlist=isbn in wished)
        return replace(
            personal,
            book=book,
            product=product,
            loan_days=records.terms(rules, book.medium).loan_days,
            quotas=tuple(quota for quota in personal.quotas if quota.covers(book.medium)),
        )

    async def availabilities(self, card: Card | None, isbns: Sequence[str]) -> Mapping[str, Availability]:
        books, wished = await asyncio.gather(self._books(card, isbns), self._wished(card))
        return {
            book.isbn: Availability(book.isbn, book.status, book.isbn in wished, book.refusal)
            for book in books
        }

    async def products(self, card: Card | None, isbns: Sequence[str]) -> Mapping[str, Product]:
        return await self._catalogue.products(card, isbns)

    async def borrow(self, card: Card, isbn: str) -> Receipt:
        # Nothing is known of what Biblio does with a second request, so both lists are read first.
        try:
            loan, listed = await asyncio.gather(self.find_loan(card, isbn), self._reservation_records(card))
        except Unavailable as error:
            raise NotSent(error.service, error.reason) from None
        if loan:
            raise AlreadyBorrowed(loan)
        for record in listed:
            if record.isbn == isbn and record.offer_id:
                return await self._accept(card, isbn, record.offer_id)
        async with self._token_of(card) as token:
            decision = await self._client.create_loan(token, isbn)
        if decision.loan is None:
            raise Refused(refusals.of_decision(decision), frees_at=decision.next_loan_at)
        return records.loan(decision.loan, self._opens_at).receipt

    async def find_loan(self, card: Card, isbn: str) -> Loan | None:
        return next((loan for loan in await self.loans(card) if loan.isbn == isbn), None)

    async def loans(self, card: Card) -> tuple[Loan, ...]:
        async with self._token_of(card) as token:
            listed = await self._client.loans(token)
        loans = (records.loan(record, self._opens_at) for record in listed if record.is_active)
        return tuple(loan for loan in loans if loan.is_active(self._clock()))

    async def quotas(self, card: Card, loans: Sequence[Loan]) -> tuple[Quota, ...]:
        return records.quotas(await self._quota_records(card), loans)

    async def reserve(self, card: Card, isbn: str, contact: Preferences) -> Receipt | None:
        async with self._token_of(card) as token:
            decision = await self._client.create_reservation(token, isbn)
        if decision.loan:
            return records.loan(decision.loan, self._opens_at).receipt
        if decision.reservation and decision.reservation.type is not biblio.ReservationType.WISH:
            return None
        # can-loan has just let the patron queue, so a limit here is the one on reservations.
        if decision.status in (biblio.Status.CONCURRENT_LIMIT_EXCEEDED, biblio.Status.RESERVABLE):
            raise Refused(refusals.with_code(refusals.TOO_MANY_RESERVATIONS))
        raise Refused(refusals.of_decision(decision), frees_at=decision.next_loan_at)

    async def cancel(self, card: Card, reservation: Reservation) -> None:
        async with self._token_of(card) as token:
            with suppress(biblio.NotFound):
                if await self._client.cancel_reservation(token, reservation.book_id or ""):
                    return
        if any(each.isbn == reservation.isbn for each in await self.reservations(card)):
            raise Refused(refusals.with_code(refusals.NOT_CANCELLED))

    async def reservations(self, card: Card) -> tuple[Reservation, ...]:
        return tuple(map(records.reservation, await self._reservation_records(card)))

    async def update_contact(self, card: Card, contact: Preferences) -> None:
        """Biblio takes no contact details."""

    async def wishlist(self, card: Card) -> tuple[WishlistItem, ...]:
        return await wishes.of_patron(self._db, card.user_id)

    async def set_wished(self, card: Card, isbn: str, *, wanted: bool, title: str | None = None) -> None:
        if wanted:
            await wishes.add(self._db, card.user_id, isbn, title, self._clock())
        else:
            await wishes.remove(self._db, card.user_id, isbn)

    async def support_id(self, card: Card) -> str:
        async with self._token_of(card) as token:
            return await self._client.support_id(token)

    async def profile(self, card: Card | None) -> LibraryProfile:
        municipality = card.municipality if card else self._municipality
        name, rules = await asyncio.gather(
            self._catalogue.library_name(card, municipality), self._catalogue.rules(card, municipality)
        )
        return LibraryProfile(
            name, None, records.terms(rules, Medium.EBOOK), records.terms(rules, Medium.AUDIOBOOK), ()
        )

    async def probe(self, card: Card | None) -> None:
        if card:
            with suppress(LoginLapsed):
                await asyncio.gather(self.loans(card), self.reservations(card))
                return
        with suppress(biblio.BiblioRefusal):  # With no live login, even a no shows that Biblio is up.
            await self._client.support_id("probe")

    async def aclose(self) -> None:
        """Nothing runs in the background."""

    @asynccontextmanager
    async def _token_of(self, card: Card | None) -> AsyncIterator[str]:
        """The patron's live token. One that Biblio rejects is forgotten, so it is never sent again."""
        token = card.live_token(self._clock()) if card else None
        if card is None or token is None:
            raise LoginLapsed
        try:
            yield token
        except biblio.TokenRejected:
            await cards.forget_token(self._db, card)
            raise LoginLapsed from None
        except biblio.BiblioRefusal as error:
            raise Refused(refusals.of_error(error)) from None

    async def _personal_standing(self, card: Card | None, isbn: str) -> Standing:
        """The part of a book's standing that needs the patron's token."""
        if card is None:
            return Standing(Book(isbn), None, needs_login=True)
        try:
            decision, loans, reservations, quotas = await asyncio.gather(
                self._decide(card, isbn),
                self.loans(card),
                self.reservations(card),
                or_none(self._quota_records(card)),
            )
        except LoginLapsed:
            return Standing(Book(isbn), None, needs_login=True)
        book = _book(isbn, decision, loans, reservations)
        standing = Standing(book, None, quotas=records.quotas(quotas or (), loans))
        if isinstance(decision, Refusal):
            return standing
        is_free = decision.is_quota_free if decision.licence else None
        return replace(standing, frees_at=decision.next_loan_at, is_quota_free=is_free)

    async def _books(self, card: Card | None, isbns: Sequence[str]) -> list[Book]:
        """Each book's status, which is unknown without a live login. There is no call for several."""
        if card and isbns:
            with suppress(LoginLapsed):
                deciding = asyncio.gather(*(self._decide(card, isbn) for isbn in isbns))
                decisions, loans, reservations = await asyncio.gather(
                    deciding, self.loans(card), self.reservations(card)
                )
                return [
                    _book(isbn, each, loans, reservations)
                    for isbn, each in zip(isbns, decisions, strict=True)
                ]
        return [Book(isbn) for isbn in isbns]

    async def _decide(self, card: Card, isbn: str) -> biblio.Decision | Refusal:
        try:
            async with self._token_of(card) as token:
                return await self._client.can_loan(token, isbn)
        except Refused as refused:
            if refused.refusal.reason is Reason.ACCESS_DENIED:
                raise
            return refused.refusal

    async def _accept(self, card: Card, isbn: str, offer_id: str) -> Receipt:
        async with self._token_of(card) as token:
            acceptance = await self._client.accept_offer(token, offer_id)
        if not acceptance.success:
            raise await self._why_not_accepted(card, isbn)
        # The loan is made, so nothing that fails from here on may read as a refusal.
        record = await or_none(self._client.loan(token, acceptance.loan_id)) if acceptance.loan_id else None
        if record:
            return records.loan(record, self._opens_at).receipt
        return Receipt(None, acceptance.loan_id, None, None, self._opens_at, self._opens_at)

    async def _why_not_accepted(self, card: Card, isbn: str) -> Refused:
        """Biblio gives no reason, but can-loan tells whether something else stops the patron."""
        decision = await or_none(self._decide(card, isbn))
        if isinstance(decision, biblio.Decision) and decision.status not in _STATUSES:
            return Refused(refusals.of_decision(decision), frees_at=decision.next_loan_at)
        return Refused(refusals.with_code(refusals.OFFER_NOT_ACCEPTED))

    async def _reservation_records(self, card: Card) -> list[biblio.Reservation]:
        """Without wishes, which ask the library to buy a title, and without offers that have run out."""
        async with self._token_of(card) as token:
            listed = await self._client.reservations(token)
        now = self._clock()
        return [
            x
            for x in listed
            if x.type is not biblio.ReservationType.WISH and records.reservation(x).is_active(now)
        ]

    async def _quota_records(self, card: Card) -> tuple[biblio.Quota, ...]:
        async with self._token_of(card) as token:
            return await self._client.quotas(token)

    async def _wished(self, card: Card | None) -> set[str]:
        return {item.isbn for item in await self.wishlist(card)} if card else set()

    def _sample(self, product: Product) -> str | None:
        page = "player" if product.medium is Medium.AUDIOBOOK else "reader"
        return (
            f"{self._library_url}{page}?{urlencode({'identifier': product.isbn})}"
            if self._library_url
            else None
        )


def _book(
    isbn: str, decision: biblio.Decision | Refusal, loans: Sequence[Loan], reservations: Sequence[Reservation]
) -> Book:
    """can-loan knows nothing of what the patron has, so the lists come first."""
    for loan in loans:
        if loan.isbn == isbn:
            return Book.on_loan(loan)
    for reservation in reservations:
        if reservation.isbn == isbn:
            return Book.reserved(reservation)
    if isinstance(decision, Refusal):
        return Book(isbn, LoanStatus.NOT_LOANABLE, refusal=decision)
    if decision.status in _STATUSES:
        return Book(isbn, _STATUSES[decision.status])
    return Book(isbn, LoanStatus.NOT_LOANABLE, refusal=refusals.of_decision(decision))
