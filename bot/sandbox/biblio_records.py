"""Writes the sandbox's state as the JSON records of DBC's Biblio adapter."""

import uuid
from collections.abc import Callable
from datetime import UTC, datetime, timedelta

from bot.sandbox.biblio_lender import BiblioLender
from bot.sandbox.lender import (
    CANCELLED,
    EPUB,
    EXPIRED,
    HELD_FOR,
    MP3,
    READY,
    REDEEMED,
    Borrower,
    Hold,
    Loan,
    Title,
)

Json = dict[str, object]
_SECONDS = 437 * 60
_OFFER_STATUSES = {READY: "offered", REDEEMED: "accepted", EXPIRED: "expired", CANCELLED: "cancelled"}


class Records:
    """One method for each schema in the contract."""

    def __init__(self, lender: BiblioLender) -> None:
        self._lender = lender

    def decision(self, account: Borrower, title: Title, verdict: str) -> Json:
        """The verdict is a status, with any reason after a colon."""
        lender = self._lender
        status, _, reason = verdict.partition(":")
        record: Json = {"status": status, "org_id": _org_id(account.municipality)}
        if status in ("loanable", "reservable"):
            record |= {"loan_provider": self._licence(title), "active_loan_provider": True}
        if reason:
            record["unavailable_reason" if status == "unavailable" else "lending_block_reason"] = reason
        # A status that was ordered as a fault comes bare, as it also may from Biblio.
        if status != lender.limit_reached(account, title):
            return record
        if status == "monthly_limit_exceeded":
            ends = [lender.counts_until(loan) for loan in lender.in_period(account, title.format_id)]
            next_loan = {"nextLoanAvailableDate": _time(min(ends))} if ends else {}
            record["quota_reject"] = {"reason": status, "quota": lender.period_quota, **next_loan}
        if status == "concurrent_limit_exceeded":
            record["quota_reject"] = {"reason": status, "quota": lender.loan_quota}
        return record

    def loan(self, account: Borrower, loan: Loan) -> Json:
        title, licence = loan.title, self._licence(loan.title)
        record = _owned(account, title) | {
            "id": loan.order,
            "title": title.name,
            "author": _last_first(title.author),
            "publisher": "Sandbox Forlag",
            "publisher_id": "sandbox-001",
            "publish_date": _published(title),
            "start": _time(loan.began),
            "end": _time(loan.ends),
            "active": loan.ends > self._lender.clock(),
            "license": {"id": f"lic-{licence}-001", "type": licence},
            "loan_request_type": "loan",
        }
        if title.isbn in self._lender.podcasts:
            record["material_type"] = "podcast"  # Against the contract, as on real loans.
        return record

    def reservation(self, hold: Hold, *, with_position: bool) -> Json:
        record = _queued(hold.borrower, hold.title, hold.created, hold.expected)
        record |= {"id": hold.id, "type": "reservation"}
        queue, offer = self._lender.queues[hold.title], self._lender.offers.get(hold.id)
        if offer and hold.expires:
            record |= {"offer_id": offer.id, "offer_expires_at": _time(hold.expires)}
        elif with_position and hold in queue:
            record["queue_position"] = queue.index(hold) + 1
        return record

    def wish(self, account: Borrower, isbn: str) -> Json:
        record = _queued(account, self._lender.titles[isbn], account.wishlist[isbn], None)
        return record | {"id": str(uuid.uuid5(uuid.NAMESPACE_OID, account.card + isbn)), "type": "wish"}

    def offer(self, hold: Hold) -> Json:
        offer, licence = self._lender.offers[hold.id], self._licence(hold.title)
        record = _owned(hold.borrower, hold.title) | {
            "id": offer.id,
            "origin_org_id": _org_id(hold.borrower.municipality),
            "origin_org_type": "municipality",
            "reservation_id": hold.id,
            "provider": licence,
            "license_id": f"lic-{licence}-001",
            "status": _OFFER_STATUSES[hold.status],
            "created_at": _time(offer.created),
            "expires_at": _time(hold.expires or offer.created),
        }
        if offer.loan:
            record |= {"loan_id": offer.loan.order, "accepted_at": _time(offer.loan.began)}
        return record

    def quota(self, account: Borrower) -> Json:
        lender = self._lender
        figures: dict[str, Callable[[int], object]] = {
            "max_user_loans": lambda _: lender.period_quota,
            "max_user_loans_period": lambda _: self._period(),
            "max_concurrent_user_loans": lambda _: lender.loan_quota,
            "current_monthly_loans": lambda format_id: len(lender.in_period(account, format_id)),
            "current_concurrent_loans": lambda format_id: len(lender.at_once(account, format_id)),
        }
        record: Json = {
            "org_id": _org_id(account.municipality),
            "org_name": _org_name(account.municipality),
            "ancestors": [],
            "split_on_format": lender.splits_quotas,
        }
        for name, figure in figures.items():
            if lender.splits_quotas:
                record[name] = {"ebook": figure(EPUB), "audiobook": figure(MP3)}
            else:
                record[f"combined_{name}"] = figure(EPUB)
        return record

    def configs(self) -> Json:
        lender = self._lender
        in_force: Json = {
            "loan_duration_days": lender.loan_days,
            "reservation_offer_duration_days": HELD_FOR.days,
            "max_concurrent_package_loans": lender.loan_quota,
            "max_concurrent_user_loans": lender.loan_quota,
            "max_concurrent_user_reservations": lender.reservation_quota,
            "max_user_loans": lender.period_quota,
            "max_user_loans_period": self._period(),
        }
        # The set that does not hold is sent too, so it must not be right by luck.
        unused = {name: 99 if isinstance(value, int) else value for name, value in in_force.items()}
        split, combined = (in_force, unused) if lender.splits_quotas else (unused, in_force)
        return {
            "split_on_format": lender.splits_quotas,
            "loan_config": {name: {"ebook": value, "audiobook": value} for name, value in split.items()},
            "combined_loan_config": combined,
            "loan_provider_config": {"selected_order": ["selection", "click"]},
        }

    def material(self, title: Title) -> Json:
        record: Json = {
            "isbn": title.isbn,
            "material_type": _material_type(title),
            "title": title.name,
            "description": title.blurb,
            "publisher": "Sandbox Forlag",
            "publish_date": _published(title),
            "languages": [title.language],
            "category": ["Skønlitteratur"],
            "thema_codes": ["FB"],
        }
        if title.author:
            record["author"] = [_last_first(title.author)]
        if title.narrator:
            record["narrator"] = [_last_first(title.narrator)]
        if title.format_id != EPUB:
            record["duration_seconds"] = _SECONDS
        return record

    def organization(self, municipality: str) -> Json:
        return {
            "id": _org_id(municipality),
            "name": _org_name(municipality),
            "type": "municipality",
            "third_party_id": municipality,
            "contacts": [],
            "owners": [],
            "ancestors": [],
            "ancestor_types": [],
            "member_count": len(self._lender.borrowers),
        }

    def _licence(self, title: Title) -> str:
        return "selection" if self._lender.is_free(title) else "click"

    def _period(self) -> Json:
        return {"days": 30, "months": 0} if self._lender.period_rolls else {"days": 0, "months": 1}


def _owned(account: Borrower, title: Title) -> Json:
    return {
        "material_id": title.isbn,
        "material_type": _material_type(title),
        "org_id": _org_id(account.municipality),
        "uid": account.unique_id,
    }


def _queued(account: Borrower, title: Title, created: datetime, expected: datetime | None) -> Json:
    return _owned(account, title) | {
        "org_ids": [_org_id(account.municipality)],
        "duration": 0 if title.format_id == EPUB else _SECONDS,
        "word_count": 62000,
        "timestamp": _time(created),
        "loan_date": _time(expected or created + timedelta(days=30)),  # The contract requires one.
    }


def _material_type(title: Title) -> str:
    return "ebook" if title.format_id == EPUB else "audiobook"


def _org_id(municipality: str | None) -> str:
    return f"sandbox-org-{municipality}"


def _org_name(municipality: str | None) -> str:
    return "Sandbox Bibliotek" if municipality == "909" else f"Bibliotek {municipality}"


def _last_first(name: str) -> str:
    first, _, last = name.rpartition(" ")
    return f"{last}, {first}" if first else last


def _published(title: Title) -> str:
    return f"{title.year}-03-01T00:00:00.000Z"


def _time(moment: datetime) -> str:
    return moment.astimezone(UTC).isoformat(timespec="milliseconds").replace("+00:00", "Z")
