"""What Pubhub returns. Times are aware and in UTC; what Pubhub left out or garbled is None."""

from dataclasses import dataclass, field
from datetime import datetime
from enum import Enum, IntEnum


class Medium(Enum):
    EBOOK = "ebook"
    AUDIOBOOK = "audiobook"
    UNKNOWN = "unknown"


class LoanStatus(IntEnum):
    UNKNOWN = -1
    NOT_LOANABLE = 0
    LOANED = 1
    RESERVED = 2
    READY = 3
    LOANABLE = 4
    RESERVABLE = 5


class ReservationStatus(IntEnum):
    UNKNOWN = -1
    QUEUED = 1
    READY = 2
    REDEEMED = 3
    CANCELLED = 4
    EXPIRED = 5


@dataclass(frozen=True)
class Availability:
    isbn: str
    status: LoanStatus
    on_wishlist: bool


@dataclass(frozen=True)
class Receipt:
    """What opens a loan. The order numbers and the address are secrets."""

    expires: datetime | None
    order_number: str | None = field(repr=False)
    retailer_order_number: str | None = field(repr=False)
    download_url: str | None = field(repr=False)


@dataclass(frozen=True)
class Loan:
    isbn: str
    title: str | None
    authors: tuple[str, ...]
    publisher: str | None
    medium: Medium
    is_subscription: bool
    began: datetime | None
    receipt: Receipt

    @property
    def expires(self) -> datetime | None:
        return self.receipt.expires

    def is_active(self, now: datetime) -> bool:
        return self.expires is None or self.expires > now


@dataclass(frozen=True)
class LoanList:
    loans: tuple[Loan, ...]
    support_id: str | None


@dataclass(frozen=True)
class Reservation:
    book_id: str | None
    isbn: str | None  # Versions 1.2 and 1.3 give none.
    title: str | None
    status: ReservationStatus
    created: datetime | None
    expires: datetime | None
    expected: datetime | None

    @property
    def is_queued(self) -> bool:
        return self.status is ReservationStatus.QUEUED

    def is_ready(self, now: datetime) -> bool:
        return self.status is ReservationStatus.READY and (self.expires is None or self.expires > now)

    def is_active(self, now: datetime) -> bool:
        return self.is_queued or self.is_ready(now)


@dataclass(frozen=True)
class WishlistItem:
    isbn: str
    title: str | None
    added: datetime | None


@dataclass(frozen=True)
class Product:
    isbn: str
    title: str
    authors: tuple[str, ...]
    publisher: str | None
    language: str | None
    medium: Medium
    format_name: str | None
    minutes: int | None
    published: datetime | None
    description_html: str | None
    cover_url: str | None
    thumbnail_url: str | None
    sample_url: str | None
    is_cost_free: bool


@dataclass(frozen=True)
class Terms:
    """A library's rules for one medium. Amounts are in DKK."""

    loan_days: int | None = None
    loan_quota: int | None = None
    reservation_quota: int | None = None
    monthly_loans: int | None = None
    monthly_loans_warning: int | None = None
    monthly_amount: int | None = None
    monthly_amount_warning: int | None = None


@dataclass(frozen=True)
class LibraryProfile:
    name: str | None
    library_code: str | None
    ebooks: Terms
    audiobooks: Terms
    test_cards: tuple[str, ...] = field(repr=False)

    def terms(self, medium: Medium) -> Terms:
        return {Medium.EBOOK: self.ebooks, Medium.AUDIOBOOK: self.audiobooks}.get(medium, Terms())
