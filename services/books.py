"""A book as one patron sees it, and what their loans take of the quota."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime

from services.pubhub import LibraryProfile, Loan, LoanStatus, Medium, Product, Receipt, Reservation
from storage.patrons import Card

MEDIA = (Medium.EBOOK, Medium.AUDIOBOOK)


@dataclass(frozen=True)
class Book:
    isbn: str
    status: LoanStatus = LoanStatus.UNKNOWN
    title: str | None = None
    authors: tuple[str, ...] = ()
    medium: Medium = Medium.UNKNOWN
    cover_url: str | None = None
    on_wishlist: bool = False
    receipt: Receipt | None = None
    reservation: Reservation | None = None
    auto_borrow: bool = False

    def described_by(self, product: Product | None) -> "Book":
        """With the catalogue's facts. A withdrawn title has none, and keeps its name from Pubhub's lists."""
        if product is None:
            return self
        return replace(
            self,
            title=product.title,
            authors=product.authors or self.authors,
            medium=self.medium if product.medium is Medium.UNKNOWN else product.medium,
            cover_url=product.thumbnail_url or product.cover_url,
        )


def on_loan(loan: Loan) -> Book:
    return Book(loan.isbn, LoanStatus.LOANED, loan.title, loan.authors, loan.medium, receipt=loan.receipt)


def reserved(reservation: Reservation, *, auto_borrow: bool = False) -> Book:
    status = LoanStatus.RESERVED if reservation.is_queued else LoanStatus.READY
    return Book(
        reservation.isbn or "", status, reservation.title, reservation=reservation, auto_borrow=auto_borrow
    )


def reservation_key(card: Card, reservation: Reservation) -> str:
    """Names one reservation, so that a choice made for it does not pass to a later one of the same book."""
    return card.key(reservation.isbn, reservation.created)


@dataclass(frozen=True)
class Quota:
    medium: Medium
    used: int
    limit: int | None
    frees_at: datetime | None = None

    @property
    def is_full(self) -> bool:
        return self.limit is not None and self.used >= self.limit


def loan_quota(medium: Medium, loans: Iterable[Loan], profile: LibraryProfile | None, now: datetime) -> Quota:
    """Of the loans that count. Pubhub sends a limit of 0 where none is set."""
    counted = [loan for loan in loans if loan.medium is medium and loan.is_active(now)]
    limit = (profile and profile.terms(medium).loan_quota) or None
    ends = sorted(loan.expires for loan in counted if loan.expires)
    # Past the limit, more than one loan must end before there is room.
    must_end = max(len(counted) - (limit or len(counted)), 0)
    return Quota(medium, len(counted), limit, ends[must_end] if must_end < len(ends) else None)
