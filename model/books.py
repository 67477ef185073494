"""A book as one patron sees it."""

from dataclasses import dataclass, replace
from datetime import datetime
from enum import IntEnum
from zoneinfo import ZoneInfo

from model.catalogue import Medium, Product
from model.loans import Loan, Receipt, Reservation
from model.quotas import Quota
from model.refusals import Refusal
from model.works import Kind, Work

_DANISH_TIME = ZoneInfo("Europe/Copenhagen")  # In UTC, a book of 1 January is from the year before.


class LoanStatus(IntEnum):
    """What one patron can do about one book just now."""

    UNKNOWN = -1
    NOT_LOANABLE = 0
    LOANED = 1
    RESERVED = 2
    READY = 3
    LOANABLE = 4
    RESERVABLE = 5


@dataclass(frozen=True)
class Availability:
    """What one patron can do about one edition just now."""

    isbn: str
    status: LoanStatus
    on_wishlist: bool
    refusal: Refusal | None = None  # Why it cannot be borrowed, where the lender says.


@dataclass(frozen=True)
class WishlistItem:
    """A book that a patron has saved for later."""

    isbn: str
    title: str | None
    added: datetime | None


@dataclass(frozen=True)
class Book:
    """One edition, with the patron's loan or reservation of it."""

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
    refusal: Refusal | None = None  # Why it cannot be borrowed, where the lender says.
    is_left_behind: bool = False  # Its reservation is at a lender that the library has left.
    year: int | None = None
    language: str | None = None
    kind: Kind = Kind.BOOK
    is_quota_free: bool = False
    is_described: bool = False  # Until it is, nobody can know what they would borrow.

    @classmethod
    def on_loan(cls, loan: Loan) -> "Book":
        return cls(loan.isbn, LoanStatus.LOANED, loan.title, loan.authors, loan.medium, receipt=loan.receipt)

    @classmethod
    def reserved(cls, reservation: Reservation) -> "Book":
        status = LoanStatus.RESERVED if reservation.is_queued else LoanStatus.READY
        return cls(reservation.isbn or "", status, reservation.title, reservation=reservation)

    def described_by(self, product: Product | None) -> "Book":
        """With the catalogue's facts. A withdrawn title has none, and keeps its name from the lists."""
        if product is None:
            return self
        return replace(
            self,
            title=product.title,
            authors=product.authors or self.authors,
            medium=self.medium if product.medium is Medium.UNKNOWN else product.medium,
            cover_url=product.thumbnail_url or product.cover_url,
            year=product.published.astimezone(_DANISH_TIME).year if product.published else self.year,
            language=product.language or self.language,
            is_quota_free=product.is_cost_free,
            is_described=True,
        )

    def catalogued_as(self, work: Work | None) -> "Book":
        """With the national catalogue's facts about this very edition, where the lender gave none."""
        edition = work.edition(self.isbn) if work else None
        if work is None or edition is None:
            return self
        return replace(
            self,
            title=self.title or work.title,
            authors=self.authors or work.authors,
            medium=edition.medium if self.medium is Medium.UNKNOWN else self.medium,
            cover_url=self.cover_url or edition.cover_url,
            year=self.year or edition.year,
            language=self.language or edition.language,
            kind=edition.kind,
            is_quota_free=self.is_quota_free if self.is_described else edition.is_quota_free,
            is_described=True,
        )


@dataclass(frozen=True)
class Standing:
    """All that a patron needs to decide about one book."""

    book: Book
    product: Product | None
    loan_days: int | None = None
    quotas: tuple[Quota, ...] = ()  # Those that a loan of it would take of.
    frees_at: datetime | None = None  # When the book's refusal ends, where the lender says.
    is_quota_free: bool | None = None  # Where the lender says so for this patron.
    needs_login: bool = False  # Its status cannot be told until the patron logs in.
