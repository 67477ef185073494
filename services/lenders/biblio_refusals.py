"""Biblio's statuses and reasons in the library's own words."""

from model.refusals import Reason, Refusal
from services import biblio

NOT_FOUND = "material_not_found"
FORBIDDEN = "forbidden"
INPUT_REJECTED = "input_rejected"
OFFER_NOT_ACCEPTED = "offer_not_accepted"
NOT_CANCELLED = "not_cancelled"
TOO_MANY_RESERVATIONS = "reservation_limit_exceeded"

REASONS: dict[str, Reason] = {
    biblio.Status.RESERVABLE: Reason.ALL_COPIES_OUT,
    biblio.Status.WISHABLE: Reason.NOT_LICENSED,
    biblio.Status.UNAVAILABLE: Reason.UNAVAILABLE,
    biblio.Status.MONTHLY_LIMIT_EXCEEDED: Reason.PERIOD_QUOTA_FULL,
    biblio.Status.CONCURRENT_LIMIT_EXCEEDED: Reason.LOAN_QUOTA_FULL,
    biblio.Status.LENDING_BLOCKED: Reason.LENDING_DISABLED,
    biblio.Status.NO_VALID_CREDENTIALS: Reason.MUST_LOG_IN_AGAIN,
    biblio.Reason.INSUFFICIENT_FUNDS: Reason.CEILING_REACHED,
    biblio.Reason.CATALOG_EXCLUDED: Reason.NOT_OFFERED,
    biblio.Reason.LIBRARY_CARD_LENDING_DISABLED: Reason.LENDING_DISABLED,
    biblio.Reason.REAUTHENTICATION_REQUIRED: Reason.MUST_LOG_IN_AGAIN,
    biblio.Reason.EMAIL_VERIFICATION_REQUIRED: Reason.EMAIL_UNVERIFIED,
    biblio.Reason.QUARANTINED: Reason.CARD_PAUSED,
    biblio.Reason.NEW_ACCOUNT: Reason.ACCOUNT_TOO_NEW,
    # These come as an HTTP status or as `success: false`, so the names are ours.
    NOT_FOUND: Reason.NOT_OFFERED,
    FORBIDDEN: Reason.ACCESS_DENIED,
    INPUT_REJECTED: Reason.UNKNOWN_ISBN,
    OFFER_NOT_ACCEPTED: Reason.OFFER_ENDED,
    NOT_CANCELLED: Reason.NOT_CANCELLED,
    TOO_MANY_RESERVATIONS: Reason.RESERVATION_QUOTA_FULL,
}


def with_code(code: str) -> Refusal:
    """The refusal that one of Biblio's codes stands for."""
    return Refusal(REASONS.get(code, Reason.UNKNOWN), code, biblio.SERVICE)


def of_decision(decision: biblio.Decision) -> Refusal:
    """The reason says more than the status, where there is one."""
    return with_code(decision.reason.value if decision.reason else decision.code)


def of_error(error: biblio.BiblioRefusal) -> Refusal:
    """The refusal that an HTTP error stands for."""
    codes = {biblio.NotFound: NOT_FOUND, biblio.Forbidden: FORBIDDEN}
    return with_code(codes.get(type(error), INPUT_REJECTED))
