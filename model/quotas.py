"""How much a library lets each patron have, and how much one of them has used."""

from dataclasses import dataclass, field
from datetime import datetime

from model.catalogue import Medium


@dataclass(frozen=True)
class Period:
    """The span of time that a quota counts loans over."""

    months: int = 0
    days: int = 0


@dataclass(frozen=True)
class Quota:
    """What one patron has used of one limit. A lender has one kind, or one for a period and one at once."""

    medium: Medium | None  # None where the media share it.
    used: int
    limit: int | None
    frees_at: datetime | None = None
    period: Period | None = None
    is_at_once: bool = False
    is_upper_bound: bool = False  # Some of the loans that were counted may be outside the quota.

    @property
    def is_full(self) -> bool:
        return self.limit is not None and self.used >= self.limit

    def covers(self, medium: Medium) -> bool:
        return self.medium in (None, medium)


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
    period_quota: int | None = None
    period: Period | None = None
    is_shared: bool = False  # The patron's quotas are for both media together.


@dataclass(frozen=True)
class LibraryProfile:
    """A library as its lender knows it."""

    name: str | None
    library_code: str | None
    ebooks: Terms
    audiobooks: Terms
    test_cards: tuple[str, ...] = field(repr=False)

    def terms(self, medium: Medium) -> Terms:
        return {Medium.EBOOK: self.ebooks, Medium.AUDIOBOOK: self.audiobooks}.get(medium, Terms())
