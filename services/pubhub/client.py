"""Pubhub's operations as typed methods."""

import hashlib
import re
from collections.abc import Callable, Sequence
from typing import TypeVar

import aiohttp

from services.clock import Clock, system_clock
from services.pubhub import operations, replies
from services.pubhub.errors import SERVICE, LoanNotFound
from services.pubhub.models import (
    Availability,
    LibraryProfile,
    Loan,
    LoanList,
    LoanStatus,
    Medium,
    Product,
    Receipt,
    Reservation,
    WishlistItem,
)
from services.soap import Node, UnknownAction
from services.upstream import DEFAULT_LIMITS, Limits, Upstream

T = TypeVar("T")


def version_in(url: str) -> tuple[int, int] | None:
    """The version that a base URL such as …/v2_6/ names."""
    found = re.search(r"/v(\d+)_(\d+)/?$", url, re.IGNORECASE)
    return (int(found[1]), int(found[2])) if found else None


class Pubhub:
    """Reads are retried; writes are sent once. A URL with no version is taken as 1.3."""

    def __init__(
        self,
        session: aiohttp.ClientSession,
        url: str,
        *,
        retailer_id: str,
        retailer_key: str,
        client_id: str,
        version: tuple[int, int] | None = None,
        limits: Limits = DEFAULT_LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self.url = url.rstrip("/") + "/"
        self.version = version or version_in(url) or (1, 3)
        self.upstream = Upstream(SERVICE, session, limits, clock)
        self._credentials = {
            "retailerid": retailer_id,
            "retailerkeycode": hashlib.md5(retailer_key.encode(), usedforsecurity=False).hexdigest(),
            "clientid": client_id,
        }
        self._namespace_of: dict[str, str] = {}
        for namespace in (operations.URL_NAMESPACE, operations.BARE_NAMESPACE):
            operations.contract(namespace)  # Loading blocks, so it must not wait for the first call.

    async def create_loan(
        self,
        isbn: str,
        card: str,
        *,
        pin: str | None = None,
        country_code: str | None = None,
        institution_id: str | None = None,
        tags: Sequence[str] = (),
    ) -> Receipt:
        """Make a loan, which costs the library money and cannot be undone."""
        if pin is not None and self.version >= (2, 6):
            raise ValueError("Pubhub 2.6 and later take no PIN")
        if pin is None and self.version < (2, 2):
            raise ValueError("Pubhub before 2.2 needs the PIN to make a loan")
        return await self._call(
            "CreateLoan",
            replies.receipt,
            ebookid=isbn,
            cardnumber=card,
            pincode=pin,
            countrycode=country_code,
            institutionid=institution_id,
            institutionTags=self._tags(tags),
        )

    async def availability(self, isbn: str, card: str | None = None) -> Availability:
        return await self._call(
            "GetProductLoanStatus",
            lambda found: replies.availability(found, isbn),
            ebookid=isbn,
            cardnumber=card,
        )

    async def availabilities(self, isbns: Sequence[str], card: str | None = None) -> dict[str, Availability]:
        """The status of each book, in one call. A book that Pubhub leaves out is UNKNOWN."""
        if not isbns:
            return {}
        found = await self._call(
            "GetProductLoanStatusList",
            replies.availabilities,
            ebookids={"ebookid": list(isbns)},
            cardnumber=card,
        )
        return {isbn: found.get(isbn) or Availability(isbn, LoanStatus.UNKNOWN, False) for isbn in isbns}

    async def create_reservation(
        self,
        isbn: str,
        card: str,
        *,
        email: str | None = None,
        phone: str | None = None,
        tags: Sequence[str] = (),
    ) -> None:
        await self._write(
            "Create", isbn, card, institutionTags=self._tags(tags), **self._contact(email, phone)
        )

    async def update_reservation(
        self, isbn: str, card: str, *, email: str | None = None, phone: str | None = None
    ) -> None:
        await self._write("Update", isbn, card, **self._contact(email, phone))

    async def delete_reservation(self, isbn: str, card: str) -> None:
        await self._write("Delete", isbn, card)

    async def reservations(self, card: str) -> tuple[Reservation, ...]:
        return await self._call("List", replies.reservations, cardnumber=card)

    async def loans(self, card: str, medium: Medium | None = None) -> LoanList:
        booktype = {Medium.EBOOK: "1", Medium.AUDIOBOOK: "2"}.get(medium) if medium else None
        return await self._orders("GetLibraryUserOrderList", cardnumber=card, booktype=booktype)

    async def loan(self, isbn: str, card: str) -> Loan | None:
        found = await self._orders("GetLibraryUserOrder", cardnumber=card, ebookid=isbn)
        return next((loan for loan in found.loans if loan.isbn == isbn), None)

    async def add_to_wishlist(self, isbn: str, card: str) -> None:
        await self._write("AddCheckListItem", isbn, card)

    async def remove_from_wishlist(self, isbn: str, card: str) -> None:
        await self._write("DeleteCheckListItem", isbn, card)

    async def wishlist(self, card: str) -> tuple[WishlistItem, ...]:
        return await self._call("GetCheckList", replies.wishlist, cardnumber=card)

    async def product(self, isbn: str) -> Product:
        return await self._call("GetProduct", lambda found: replies.product(found, isbn), ebookid=isbn)

    async def library_profile(self, tags: Sequence[str] = ()) -> LibraryProfile:
        return await self._call("GetLibraryProfile", replies.profile, institutionTags=self._tags(tags))

    async def support_id(self, card: str) -> str:
        """The card's friendly number."""
        return await self._call("GetFriendlyCardnumber", replies.support_id, cardnumber=card)

    async def validate_library_user(self, card: str, pin: str) -> bool:
        """Raise unless the PIN is right, and return whether the card is a test card."""
        if self.version >= (2, 6):
            raise ValueError("Pubhub 2.6 removed ValidateLibraryUser: use BorChk")
        return await self._call("ValidateLibraryUser", replies.is_test_card, cardnumber=card, pincode=pin)

    def _tags(self, tags: Sequence[str]) -> dict[str, list[str]] | None:
        return {"string": list(tags)} if tags and self.version >= (2, 7) else None

    def _contact(self, email: str | None, phone: str | None) -> dict[str, str | None]:
        return {"email": email, "phonenumber" if self.version >= (1, 4) else "phoneNumber": phone}

    async def _orders(self, operation: str, **arguments: object) -> LoanList:
        try:
            return await self._call(operation, replies.loans, **arguments)
        except LoanNotFound:
            return LoanList((), None)

    async def _write(self, operation: str, isbn: str, card: str, **arguments: object) -> None:
        await self._call(
            operation,
            lambda found: replies.confirmation(found, card),
            ebookid=isbn,
            cardnumber=card,
            **arguments,
        )

    async def _call(self, operation: str, read: Callable[[Node], T], **arguments: object) -> T:
        endpoint = operations.ENDPOINTS[operation]
        known = self._namespace_of.get(endpoint)
        untried = sorted(operations.namespaces(endpoint), key=lambda namespace: namespace != known)
        while True:
            namespace = self._namespace_of[endpoint] = untried.pop(0)
            try:
                return await self.upstream.call(
                    operation,
                    self.url + endpoint,
                    *operations.contract(namespace).request(operation, {**self._credentials, **arguments}),
                    lambda status, content: read(replies.response(operation, status, content)),
                    retries=None if operations.is_read(operation) else 0,
                )
            except UnknownAction:
                if not untried:
                    raise
