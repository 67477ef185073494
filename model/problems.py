"""What can stop a patron, named for their situation. The handlers put each into words."""

from datetime import datetime
from enum import Enum, auto

from model.books import Book
from model.loans import Loan
from model.patrons import Card, Patron
from model.refusals import BLOCKED, Refusal
from model.works import Work


class Problem(Exception):
    """Something that is expected, and no fault of the bot."""


class NotLinked(Problem):
    """The person has no card or login to act on."""


class LoginLapsed(NotLinked):
    """The lender needs a live login, and the patron's has run out. Nothing was sent."""


class Refused(Problem):
    """The library says no."""

    def __init__(self, refusal: Refusal, book: Book | None = None, frees_at: datetime | None = None) -> None:
        super().__init__(refusal.code)
        self.refusal = refusal
        self.book = book
        self.frees_at = frees_at


class RefusedAndUnidentified(Refused):
    """The lender does not lend this ISBN, and the catalogue cannot say just now what book it is."""


class AlreadyBorrowed(Problem):
    """The patron has the book, so no loan is made."""

    def __init__(self, loan: Loan) -> None:
        super().__init__()
        self.loan = loan


class LoanUnderWay(Problem):
    """An earlier click is making this loan."""


class LoanMayLand(LoanUnderWay):
    """An earlier attempt is not in the lender's list, but is too recent to be ruled out."""


class LoanInDoubt(Problem):
    """The lender has not said whether it made the loan. The patron is told later."""


class ReservationInDoubt(LoanInDoubt):
    """The same for a reservation, at a lender where reserving can lend."""


class ReservationsPaused(Problem):
    """The queue is being copied to another lender, and a change now would be lost."""


class NotResident(Problem):
    """The person lives outside the municipalities that the library lends to."""


class LoginFailure(Enum):
    """Why a login proved nothing."""

    ABANDONED = auto()
    NO_ID = auto()
    NO_MUNICIPALITY = auto()
    SOMEONE_ELSE = auto()


class LoginFailed(Problem):
    """The person came back from the login, and cannot be linked."""

    def __init__(self, cause: LoginFailure) -> None:
        super().__init__(cause)
        self.cause = cause


class SearchIsOff(Problem):
    """The answer needs the catalogue, which is not set up here."""


class NotInCatalogue(Problem):
    """The catalogue knows no such work, or is not set up."""


class OnlyElsewhere(Problem):
    """The work is in print, or with another service, and has no edition that we lend."""

    def __init__(self, work: Work) -> None:
        super().__init__()
        self.work = work


class ImportUnderWay(Problem):
    """A patron has one import at a time."""


class ImportIsGone(Problem):
    """The import is finished, has run out, or has given way to a newer one."""


class UploadBrokeOff(Problem):
    """The file did not arrive whole."""


class NotStaff(Problem):
    """Only staff may do this."""


class StaffUnknown(Problem):
    """It cannot be told just now whether the person is staff."""


class TooManyLookups(Problem):
    """A member of staff has looked up too many patrons in a short time."""


class TooManyRequests(Problem):
    """The person has asked too much in a short time."""


class TooManyWatches(Problem):
    """The patron already waits for as many books as one may."""


class OutOfDate(Problem):
    """A button is about something that is no longer there."""


class Mistake(Enum):
    """What is wrong with something that a person typed."""

    TOO_LONG = auto()
    NO_WORDS = auto()
    CHECK_DIGIT = auto()
    ISBN_LENGTH = auto()
    LINK_WITHOUT_ISBN = auto()
    PERSONAL_NUMBER = auto()
    CARD = auto()
    PIN = auto()
    EMAIL = auto()
    PHONE = auto()
    LEAD_DAYS = auto()


class BadInput(Problem):
    """What was typed cannot be used. It is never carried along, since it may be a CPR number."""

    def __init__(self, *mistakes: Mistake) -> None:
        super().__init__(*mistakes)
        self.mistakes = mistakes


class WrongPin(Problem):
    """The card number and the PIN do not match."""

    def __init__(self, tries_left: int) -> None:
        super().__init__(tries_left)
        self.tries_left = tries_left


class PinLocked(Problem):
    """No PIN is checked for a while, after too many wrong ones."""

    def __init__(self, until: datetime) -> None:
        super().__init__(until)
        self.until = until


def card_of(patron: Patron) -> Card:
    """The patron's card. Raises if there is none."""
    if patron.card is None:
        raise NotLinked
    return patron.card


def unblocked_card_of(patron: Patron) -> Card:
    """The patron's card. Raises unless it may borrow and reserve."""
    card = card_of(patron)
    if card.blocked:
        raise Refused(BLOCKED)
    return card
