"""Why a library says no, named for the patron's situation."""

from dataclasses import dataclass
from enum import Enum, auto


class Reason(Enum):
    """What a refusal means for the patron, whichever lender gave it."""

    # The patron.
    CARD_BLOCKED = auto()
    CARD_PAUSED = auto()
    CARD_REJECTED = auto()
    LENDING_DISABLED = auto()
    MUST_LOG_IN_AGAIN = auto()
    EMAIL_UNVERIFIED = auto()
    ACCOUNT_TOO_NEW = auto()
    NOT_RESIDENT = auto()
    LOAN_QUOTA_FULL = auto()
    PERIOD_QUOTA_FULL = auto()
    FREE_LOAN_QUOTA_FULL = auto()
    RESERVATION_QUOTA_FULL = auto()
    BORROWED_TWICE = auto()
    TOO_SOON_AGAIN = auto()
    ALREADY_RESERVED = auto()
    OFFER_ENDED = auto()
    NOT_CANCELLED = auto()
    NO_SUCH_LOAN = auto()
    EMAIL_REJECTED = auto()
    PHONE_REJECTED = auto()
    # The book.
    UNKNOWN_ISBN = auto()
    NOT_OFFERED = auto()
    NOT_LICENSED = auto()
    UNAVAILABLE = auto()
    OUTSIDE_AGREEMENT = auto()
    NOT_LOANABLE = auto()
    ALL_COPIES_OUT = auto()
    # The library and its lender.
    CEILING_REACHED = auto()
    CREDENTIALS_REJECTED = auto()
    ACCESS_DENIED = auto()  # To the library, or to this one patron.
    SETUP_REJECTED = auto()
    LIBRARY_FAULT = auto()
    LENDER_FAULT = auto()  # It may have come after the loan was made.
    UNKNOWN = auto()


@dataclass(frozen=True)
class Refusal:
    """A no, with the code that is stored and shown, and the lender that said it, if one did."""

    reason: Reason
    code: str
    lender: str | None = None


QUOTA_FULL = (Reason.LOAN_QUOTA_FULL, Reason.PERIOD_QUOTA_FULL)
# What a lender says of an ISBN that it does not lend, such as a printed book's.
ABOUT_THE_ISBN = (Reason.UNKNOWN_ISBN, Reason.NOT_OFFERED, Reason.OUTSIDE_AGREEMENT)
BLOCKED = Refusal(Reason.CARD_BLOCKED, "blocked")
