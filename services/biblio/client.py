"""The operations of DBC's Biblio adapter as typed methods."""

import json
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import TypeVar
from urllib.parse import quote, urlencode

import aiohttp

from services.biblio import replies
from services.biblio.errors import SERVICE, NotFound
from services.biblio.models import (
    Acceptance,
    Decision,
    Loan,
    Material,
    Offer,
    Organization,
    Quota,
    Reservation,
    Rules,
    Sample,
)
from services.biblio.replies import Body
from services.clock import Clock, system_clock
from services.upstream import DEFAULT_LIMITS, Limits, MalformedReply, Upstream

T = TypeVar("T")
Listed = TypeVar("Listed", Loan, Reservation, Offer)

_PAGE_SIZE = 250
_MOST_PAGES = 100
_METADATA_BATCH = 50


class Biblio:
    """Acts for whoever's token it is given. Reads are retried; writes are sent once."""

    def __init__(
        self,
        session: aiohttp.ClientSession,
        url: str,
        *,
        limits: Limits = DEFAULT_LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self.url = url.rstrip("/")
        self.upstream = Upstream(SERVICE, session, limits, clock)

    async def loans(self, token: str) -> tuple[Loan, ...]:
        """The patron's current loans."""
        return await self._list("loans", token, "loans", Loan, "loans")

    async def loan(self, token: str, loan_id: str) -> Loan | None:
        """One loan, or None if the patron has none by that id."""
        try:
            return await self._get("loan", token, f"loans/{_segment(loan_id)}", replies.loan)
        except NotFound:
            return None

    async def can_loan(self, token: str, isbn: str) -> Decision:
        """Whether the patron may borrow a title. One that Biblio lacks raises NotFound."""
        return await self._get("can_loan", token, "loans/can-loan", replies.decision, {"material_id": isbn})

    async def create_loan(self, token: str, isbn: str) -> Decision:
        """Ask for a loan, which costs the library money and cannot be undone. It does not take an offer."""
        return await self._write("create_loan", token, "loans", replies.outcome, {"material_id": isbn})

    async def reservations(self, token: str) -> tuple[Reservation, ...]:
        """The patron's reservations, and their wishes."""
        return await self._list("reservations", token, "reservations", Reservation, "reservations")

    async def create_reservation(self, token: str, isbn: str) -> Decision:
        """Join the queue. If a copy is free, this makes a loan instead."""
        sent = {"material_id": isbn}
        return await self._write("create_reservation", token, "reservations", replies.outcome, sent)

    async def cancel_reservation(self, token: str, reservation_id: str) -> bool:
        """Leave the queue, and say whether it worked. One that is gone gives False or raises NotFound."""
        path = f"reservations/{_segment(reservation_id)}"
        return await self._write("cancel_reservation", token, path, replies.success, method="DELETE")

    async def offers(self, token: str) -> tuple[Offer, ...]:
        """The patron's offers, ended ones too."""
        return await self._list("offers", token, "reservations/offers", Offer, "reservation_offers")

    async def accept_offer(self, token: str, offer_id: str) -> Acceptance:
        """Turn a ready reservation into a loan."""
        read = partial(replies.record, Acceptance)
        sent = {"offer_id": offer_id}
        return await self._write("accept_offer", token, "reservations/accept-offer", read, sent)

    async def quotas(self, token: str) -> tuple[Quota, ...]:
        """One quota for each format, one for both, or none."""
        return await self._get("quotas", token, "users/get_loan_quotas", replies.quotas)

    async def support_id(self, token: str) -> str:
        """The id by which staff know the patron."""
        return await self._get("support_id", token, "users/get_support_id", replies.support_id)

    async def metadata(self, token: str, isbns: Iterable[str]) -> dict[str, Material]:
        """The titles by ISBN, without those that Biblio lacks."""
        wanted = list(dict.fromkeys(isbns))
        read = partial(replies.records, Material, key="materials")
        found: list[Material] = []
        for start in range(0, len(wanted), _METADATA_BATCH):
            query = {"material_ids": wanted[start : start + _METADATA_BATCH]}
            found += await self._get("metadata", token, "metadata", read, query)
        return {material.isbn: material for material in found}

    async def sample(self, token: str, isbn: str) -> Sample | None:
        """An excerpt, if the title has one."""
        read = partial(replies.record, Sample)
        try:
            return await self._get("sample", token, f"samples/{_segment(isbn)}", read)
        except NotFound:
            return None

    async def organization(self, token: str, municipality: str | None = None) -> Organization | None:
        """A municipality's library, or by default the patron's own."""
        query = {"third_party_id": municipality} if municipality else None
        return await self._get("organization", token, "organizations", replies.organization, query)

    async def rules(self, token: str, municipality: str | None = None) -> tuple[Rules, ...]:
        """That library's rules: one set for each format, or one for both."""
        query = {"third_party_id": municipality} if municipality else None
        return await self._get("rules", token, "organizations/configs", replies.rules, query)

    async def _list(
        self, operation: str, token: str, path: str, model: type[Listed], key: str
    ) -> tuple[Listed, ...]:
        found: dict[str, Listed] = {}
        cursors: set[str] = set()
        query: dict[str, object] = {"limit": _PAGE_SIZE}
        while len(cursors) < _MOST_PAGES:
            items, cursor = await self._get(operation, token, path, partial(replies.page, model, key), query)
            found |= {item.id: item for item in items}
            if cursor is None or cursor in cursors:
                return tuple(found.values())
            cursors.add(cursor)
            query["cursor"] = cursor
        raise MalformedReply(SERVICE, "too many pages")

    async def _get(
        self,
        operation: str,
        token: str,
        path: str,
        read: Callable[[Body], T],
        query: Mapping[str, object] | None = None,
    ) -> T:
        url = f"{self.url}/v1/{path}"
        if query:
            url += f"?{urlencode(query, doseq=True)}"
        return await self.upstream.call(
            operation, url, None, _headers(token), lambda *reply: read(replies.body(*reply))
        )

    async def _write(
        self,
        operation: str,
        token: str,
        path: str,
        read: Callable[[Body], T],
        sent: Mapping[str, str] | None = None,
        *,
        method: str = "POST",
    ) -> T:
        headers, content = _headers(token), None
        if sent:
            headers["Content-Type"] = "application/json"
            content = json.dumps(sent).encode()
        return await self.upstream.call(
            operation,
            f"{self.url}/v1/{path}",
            content,
            headers,
            lambda *reply: read(replies.body(*reply)),
            retries=0,
            method=method,
        )


def _headers(token: str) -> dict[str, str]:
    return {"Authorization": f"Bearer {token}", "Accept": "application/json"}


def _segment(value: str) -> str:
    if not value.strip("."):
        raise ValueError("An id cannot be empty or only dots")
    return quote(value, safe="")
