"""What Biblio's replies mean. What it leaves out is None or empty, and the patron's uid is never kept."""

from datetime import date
from enum import StrEnum
from typing import Annotated

from pydantic import AliasChoices, AliasPath, Field, StrictBool, StringConstraints

from services.biblio.fields import Id, Record, Time, Word, Year

_QUOTA_FREE = ("selection", "free")


class MaterialType(StrEnum):
    """A title's format."""

    EBOOK = "ebook"
    AUDIOBOOK = "audiobook"
    PODCAST = "podcast"
    PAPER_BOOK = "paper_book"
    UNKNOWN = "unknown"


class Status(StrEnum):
    """Whether a patron may borrow a title. None of these means that they have it already."""

    LOANABLE = "loanable"
    RESERVABLE = "reservable"
    WISHABLE = "wishable"
    UNAVAILABLE = "unavailable"
    MONTHLY_LIMIT_EXCEEDED = "monthly_limit_exceeded"
    CONCURRENT_LIMIT_EXCEEDED = "concurrent_limit_exceeded"
    LENDING_BLOCKED = "lending_blocked"
    NO_VALID_CREDENTIALS = "no_valid_credentials"
    UNKNOWN = "unknown"


class Reason(StrEnum):
    """Why a title is unavailable (the first two), or why lending is blocked."""

    INSUFFICIENT_FUNDS = "insufficient_funds"
    CATALOG_EXCLUDED = "catalog_excluded"
    LIBRARY_CARD_LENDING_DISABLED = "library_card_lending_disabled"
    REAUTHENTICATION_REQUIRED = "reauthentication_required"
    EMAIL_VERIFICATION_REQUIRED = "email_verification_required"
    QUARANTINED = "quarantined"
    NEW_ACCOUNT = "new_account"


class ReservationType(StrEnum):
    """Tells a place in a queue from a wish that the library buy the title."""

    RESERVATION = "reservation"
    SYSTEM_RESERVATION = "system_reservation"  # A wish that the library has granted.
    WISH = "wish"
    UNKNOWN = "unknown"


class OfferStatus(StrEnum):
    """What has become of the offer of a ready reservation."""

    OFFERED = "offered"
    ACCEPTED = "accepted"
    EXPIRED = "expired"
    CANCELLED = "cancelled"
    UNKNOWN = "unknown"


class Loan(Record):
    """A loan. Little is required, since one that dropped off the list could be made twice."""

    id: Id = Field(repr=False)  # It opens the book.
    isbn: Id = Field(validation_alias="material_id")
    material_type: MaterialType = MaterialType.UNKNOWN
    title: str = ""
    author: str = ""  # As "Last, First".
    publisher: str = ""
    year: Year | None = Field(None, validation_alias="publish_date")
    start: Time | None = None
    end: Time | None = None
    is_active: bool = Field(True, validation_alias="active")
    licence: Word | None = Field(None, validation_alias=AliasPath("license", "type"))

    @property
    def last_day(self) -> date | None:
        """The UTC date of `end`. Danish time would put a loan that ends at 23:59:59.999Z a day late."""
        return self.end.date() if self.end else None

    @property
    def is_quota_free(self) -> bool:
        return self.licence in _QUOTA_FREE


class Reservation(Record):
    """A place in a queue, or a wish. It is ready when it has an `offer_id`."""

    id: Id = Field(repr=False)
    isbn: Id = Field(validation_alias="material_id")
    material_type: MaterialType = MaterialType.UNKNOWN
    type: ReservationType = ReservationType.UNKNOWN
    created_at: Time | None = Field(None, validation_alias="timestamp")
    expected_at: Time | None = Field(None, validation_alias="loan_date")  # At the latest.
    queue_position: int | None = Field(None, ge=1)
    offer_id: Id | None = Field(None, repr=False)
    offer_expires_at: Time | None = None


class Offer(Record):
    """A copy that is, or was, held for a reservation."""

    id: Id = Field(repr=False)
    isbn: Id = Field(validation_alias="material_id")
    material_type: MaterialType = MaterialType.UNKNOWN
    status: OfferStatus = OfferStatus.UNKNOWN
    reservation_id: Id | None = Field(None, repr=False)
    expires_at: Time | None = None
    loan_id: Id | None = Field(None, repr=False)


class Decision(Record):
    """Biblio's answer on a title. Only `loan` or `reservation` shows that something was made."""

    status: Status = Status.UNKNOWN
    code: Word = Field("unknown", validation_alias="status")  # The status as sent, for display.
    reason: Reason | None = Field(
        None, validation_alias=AliasChoices("lending_block_reason", "unavailable_reason")
    )
    licence: Word | None = Field(None, validation_alias="loan_provider")
    quota: int | None = Field(None, validation_alias=AliasPath("quota_reject", "quota"))
    next_loan_at: Time | None = Field(
        None, validation_alias=AliasPath("quota_reject", "nextLoanAvailableDate")
    )
    loan: Loan | None = None
    reservation: Reservation | None = None

    @property
    def is_quota_free(self) -> bool:
        return self.licence in _QUOTA_FREE


class Acceptance(Record):
    """Whether an offer became a loan."""

    success: StrictBool
    loan_id: Id | None = Field(None, repr=False)


class Period(Record):
    """How long a "monthly" quota runs."""

    days: int
    months: int


class Quota(Record):
    """A patron's loans against the limits, for one format, or for both when `material_type` is None."""

    material_type: MaterialType | None
    period_used: int
    period_limit: int
    concurrent_used: int
    concurrent_limit: int
    period: Period | None = None


class Rules(Record):
    """A library's rules for one format, or for both when `material_type` is None."""

    material_type: MaterialType | None
    loan_days: int = Field(validation_alias="loan_duration_days")
    offer_days: int | None = Field(None, validation_alias="reservation_offer_duration_days")
    period_limit: int | None = Field(None, validation_alias="max_user_loans")
    period: Period | None = Field(None, validation_alias="max_user_loans_period")
    concurrent_limit: int | None = Field(None, validation_alias="max_concurrent_user_loans")
    reservation_limit: int | None = Field(None, validation_alias="max_concurrent_user_reservations")


class Material(Record):
    """What Biblio knows of a title. It has no cover, availability or quota flag."""

    isbn: Id
    title: Id
    material_type: MaterialType = MaterialType.UNKNOWN
    authors: tuple[str, ...] = Field((), validation_alias="author")  # Each as "Last, First".
    narrators: tuple[str, ...] = Field((), validation_alias="narrator")
    description: str = ""  # It may hold HTML.
    publisher: str = ""
    year: Year | None = Field(None, validation_alias="publish_date")
    languages: tuple[str, ...] = ()
    categories: tuple[str, ...] = Field((), validation_alias="category")
    series: str | None = Field(None, validation_alias="collection_title")
    series_number: str | None = Field(None, validation_alias="collection_volume_number")
    duration_seconds: int | None = None


class Sample(Record):
    """A signed link to an excerpt, good for 7 days."""

    url: Annotated[str, StringConstraints(pattern=r"^https?://\S+$")] = Field(
        validation_alias="sample_url", repr=False
    )
    format: Word | None = None


class Organization(Record):
    """A library."""

    id: Id
    name: str
    municipality: str | None = Field(None, validation_alias="third_party_id")
    website: str | None = Field(None, validation_alias=AliasPath("contact_info", "website"))
    email: str | None = Field(None, validation_alias=AliasPath("contact_info", "email"))
    phone: str | None = Field(None, validation_alias=AliasPath("contact_info", "phone"))
