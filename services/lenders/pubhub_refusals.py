"""Pubhub's codes in the library's own words."""

from collections.abc import Iterator
from contextlib import contextmanager

from model.problems import Refused
from model.refusals import Reason, Refusal
from services.pubhub import PubhubRefusal, errors

_ERRORS: dict[Reason, tuple[type[PubhubRefusal], ...]] = {
    Reason.CARD_PAUSED: (errors.CardTemporarilyBlocked,),
    Reason.CARD_REJECTED: (
        errors.WrongCardOrPin,
        errors.InvalidCardFormat,
        errors.CardRejected,
        errors.UnknownCard,
    ),
    Reason.NOT_RESIDENT: (errors.NotResident,),
    Reason.LOAN_QUOTA_FULL: (errors.LoanQuotaReached,),
    Reason.FREE_LOAN_QUOTA_FULL: (errors.FreeLoanQuotaReached,),
    Reason.RESERVATION_QUOTA_FULL: (errors.ReservationQuotaReached,),
    Reason.BORROWED_TWICE: (errors.AlreadyBorrowedAgain,),
    Reason.TOO_SOON_AGAIN: (errors.TooSoonToBorrowAgain,),
    Reason.ALREADY_RESERVED: (errors.AlreadyReserved,),
    Reason.NO_SUCH_LOAN: (errors.LoanNotFound,),
    Reason.EMAIL_REJECTED: (errors.InvalidEmail,),
    Reason.PHONE_REJECTED: (errors.InvalidPhone,),
    Reason.UNKNOWN_ISBN: (errors.InvalidIsbn,),
    Reason.NOT_OFFERED: (errors.BookUnavailable,),
    Reason.OUTSIDE_AGREEMENT: (errors.OutsideAgreement,),
    Reason.NOT_LOANABLE: (errors.BookNotLoanable,),
    Reason.ALL_COPIES_OUT: (errors.AllCopiesOut, errors.LicencesUsedUp),
    Reason.CEILING_REACHED: errors.CEILING_REACHED,
    Reason.CREDENTIALS_REJECTED: errors.CREDENTIALS_REJECTED,
    Reason.SETUP_REJECTED: (errors.UnknownCountry, errors.InvalidInstitution),
    Reason.LIBRARY_FAULT: (errors.LibrarySystemError, errors.LibrarySystemSilent),
    Reason.LENDER_FAULT: errors.UNEXPECTED,
}
_REASONS = {str(error.code): reason for reason, known in _ERRORS.items() for error in known}


def with_code(code: str) -> Refusal:
    """The refusal that one of Pubhub's codes stands for."""
    return Refusal(_REASONS.get(code, Reason.UNKNOWN), code, errors.SERVICE)


@contextmanager
def translated() -> Iterator[None]:
    """Raise what Pubhub refuses inside the block as `Refused`."""
    try:
        yield
    except PubhubRefusal as refusal:
        raise Refused(with_code(str(refusal.code))) from None
