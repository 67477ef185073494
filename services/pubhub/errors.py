"""Pubhub's status codes as typed errors."""

from services.upstream import UpstreamError

SERVICE = "Pubhub"
_BY_CODE: dict[int, type["PubhubRefusal"]] = {}


class PubhubRefusal(UpstreamError):
    """Pubhub answered with a code other than 101. An unknown code is raised as this class."""

    code: int

    def __init__(self, code: int) -> None:
        super().__init__(SERVICE, f"#{code}")
        self.code = code

    def __init_subclass__(cls, *, code: int) -> None:
        cls.code = code
        _BY_CODE[code] = cls


def refusal(code: int) -> PubhubRefusal:
    """The error for a status code, or the general one for an unknown code."""
    return _BY_CODE.get(code, PubhubRefusal)(code)


class InvalidIsbn(PubhubRefusal, code=105):
    """The identifier is not one that Pubhub knows as an ISBN."""


class WrongCardOrPin(PubhubRefusal, code=114):
    """Before 2.6: the card number or the PIN is wrong."""


class LibraryNotAuthorised(PubhubRefusal, code=118):
    """The retailer id or key is wrong."""


class LoanQuotaReached(PubhubRefusal, code=120):
    """The patron has as many loans as the library allows."""


class MonthlyBudgetSpent(PubhubRefusal, code=125):
    """The library has spent this month's budget."""


class MonthlyLoansSpent(PubhubRefusal, code=126):
    """The library has made this month's number of loans."""


class BookUnavailable(PubhubRefusal, code=128):
    """The book is not offered for loan."""


class AlreadyBorrowedAgain(PubhubRefusal, code=129):
    """A book can be borrowed again only once."""


class TooSoonToBorrowAgain(PubhubRefusal, code=130):
    """90 days must pass from the end of the last loan."""


class BookNotLoanable(PubhubRefusal, code=131):
    """The book cannot be borrowed; Pubhub gives no reason."""


class InternalError(PubhubRefusal, code=133):
    """An unexpected error at Pubhub."""


class CardTemporarilyBlocked(PubhubRefusal, code=134):
    """Pubhub has blocked the card for a while."""


class AllCopiesOut(PubhubRefusal, code=135):
    """The book has as many loans as its licence allows."""


class LicencesUsedUp(PubhubRefusal, code=136):
    """The loans that were bought for the book are all taken."""


class ReservationQuotaReached(PubhubRefusal, code=137):
    """The patron has as many reservations as the library allows."""


class UnexpectedError(PubhubRefusal, code=138):
    """An unexpected error at Pubhub."""


class OutsideAgreement(PubhubRefusal, code=139):
    """The title is outside the library's agreement, or the client id is wrong."""


class AlreadyReserved(PubhubRefusal, code=140):
    """The patron has already reserved the book."""


class InvalidEmail(PubhubRefusal, code=141):
    """Pubhub does not accept the e-mail address."""


class InvalidPhone(PubhubRefusal, code=142):
    """Pubhub does not accept the phone number."""


class FreeLoanQuotaReached(PubhubRefusal, code=143):
    """The patron has as many cost-free loans as are allowed."""


class LibrarySystemError(PubhubRefusal, code=144):
    """The library's own system reported an error."""


class LibrarySystemSilent(PubhubRefusal, code=145):
    """The library's own system did not answer."""


class NotResident(PubhubRefusal, code=146):
    """The patron does not live in the library's municipality."""


class UnknownCountry(PubhubRefusal, code=147):
    """Pubhub does not know the country code."""


class InvalidInstitution(PubhubRefusal, code=148):
    """Pubhub does not know the institution id."""


class InvalidCardFormat(PubhubRefusal, code=149):
    """This client id does not take card numbers of that form."""


class CardRejected(PubhubRefusal, code=150):
    """The national register of borrowers rejected the card."""


class UnknownCard(PubhubRefusal, code=151):
    """Pubhub does not know the card."""


class InvalidClientId(PubhubRefusal, code=152):
    """The client id is wrong."""


class LoanNotFound(PubhubRefusal, code=153):
    """There is no such loan."""


CREDENTIALS_REJECTED = (LibraryNotAuthorised, InvalidClientId)
CEILING_REACHED = (MonthlyBudgetSpent, MonthlyLoansSpent)
UNEXPECTED = (InternalError, UnexpectedError)
