"""What each refusal means to a patron and to staff, and what can be done next."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from handlers import buttons
from handlers.translator import N_, Translator
from handlers.views import kit, rows, watches
from handlers.views.kit import Json
from model.books import Book
from model.refusals import Reason, Refusal
from model.shelves import Part
from model.watches import OBSTACLES, Obstacle


class Step(Enum):
    EDITIONS = auto()
    HELP = auto()
    LINK = auto()
    LOG_IN = auto()
    LOANS = auto()
    QUOTA_FREE = auto()
    RESERVATIONS = auto()
    RESERVE = auto()
    SEARCH = auto()
    SETTINGS = auto()
    WISH = auto()


@dataclass(frozen=True)
class Wording:
    for_staff: str
    for_patron: str
    steps: tuple[Step, ...]


NOT_RESIDENT = N_(
    "The library lends digital books only to people who live in its municipality. Use your own library."
)
_CONTACT_REJECTED = Wording(
    N_("invalid e-mail address or phone number"),
    N_("Your e-mail address or mobile number was not accepted. Correct or remove it, and try again."),
    (Step.SETTINGS,),
)
_SETUP_REJECTED = Wording(
    N_("the lender rejects the library's set-up"),
    N_("The library's set-up was rejected. Nothing is wrong with your card, and the library must mend it."),
    (Step.HELP,),
)
_FAULT = Wording(
    N_("an error at the lender or in the library's system"),
    N_("Something went wrong in the library's systems. Try again in a few minutes."),
    (Step.HELP,),
)
_WORDINGS = {
    Reason.CARD_BLOCKED: Wording(
        N_("the library has blocked the card"),
        N_(
            "The library has blocked your card, so it cannot borrow or reserve. "
            "Contact the library, then link it again."
        ),
        (Step.LINK, Step.HELP),
    ),
    Reason.CARD_PAUSED: Wording(
        N_("the lender has blocked the card for a while"),
        N_("Your card is blocked for a while. Try again later, or contact the library."),
        (Step.HELP,),
    ),
    Reason.CARD_REJECTED: Wording(
        N_("the lender does not accept the card number"),
        N_("This card number was not accepted. Try linking another of your numbers, or contact the library."),
        (Step.LINK, Step.HELP),
    ),
    Reason.LENDING_DISABLED: Wording(
        N_("lending is turned off for the patron"),
        N_("Digital loans are turned off for your account. Contact the library."),
        (Step.HELP,),
    ),
    Reason.MUST_LOG_IN_AGAIN: Wording(
        N_("the lender wants the patron to log in again"),
        N_("The library needs to confirm who you are. Log in again, here or in the library's app."),
        (Step.LOG_IN, Step.HELP),
    ),
    Reason.EMAIL_UNVERIFIED: Wording(
        N_("the patron's e-mail address is not confirmed"),
        N_("Confirm your e-mail address in the library's app, and then try again."),
        (Step.HELP,),
    ),
    Reason.ACCOUNT_TOO_NEW: Wording(
        N_("the patron's account is too new"),
        N_("Your account is too new to borrow yet. Try again later, or contact the library."),
        (Step.WISH, Step.HELP),
    ),
    Reason.PERIOD_QUOTA_FULL: Wording(
        N_("the patron's quota for the period is used up"),
        N_("You have made as many loans as the library allows in this period."),
        (Step.WISH, Step.LOANS, Step.QUOTA_FREE),
    ),
    Reason.OFFER_ENDED: Wording(
        N_("a ready reservation could not be borrowed"),
        N_("The book is no longer held for you. You can reserve it again."),
        (Step.RESERVE, Step.HELP),
    ),
    Reason.NOT_CANCELLED: Wording(
        N_("a reservation could not be cancelled"),
        N_("The reservation could not be cancelled. Try again, and contact the library if it goes on."),
        (Step.RESERVATIONS, Step.HELP),
    ),
    Reason.NOT_LICENSED: Wording(
        N_("the library has no licence for the title"),
        N_("The library has not bought this edition. Another edition may be available."),
        (Step.SEARCH, Step.WISH),
    ),
    Reason.UNAVAILABLE: Wording(
        N_("the title cannot be borrowed just now"),
        N_("This book cannot be borrowed or reserved just now, and no reason is given. Try again later."),
        (Step.WISH, Step.SEARCH),
    ),
    Reason.NOT_RESIDENT: Wording(
        N_("the patron does not live in the municipality"), NOT_RESIDENT, (Step.HELP,)
    ),
    Reason.LOAN_QUOTA_FULL: Wording(
        N_("the patron's loan quota is used up"),
        N_("You have as many loans of this kind as the library allows."),
        (Step.WISH, Step.LOANS, Step.QUOTA_FREE),
    ),
    Reason.FREE_LOAN_QUOTA_FULL: Wording(
        N_("the limit for loans outside the quota is reached"),
        N_("You have as many loans outside the quota as are allowed. Try again when one of them ends."),
        (Step.LOANS,),
    ),
    Reason.RESERVATION_QUOTA_FULL: Wording(
        N_("the patron's reservation quota is used up"),
        N_("You have as many reservations as the library allows. Cancel one to make room."),
        (Step.RESERVATIONS, Step.WISH),
    ),
    Reason.BORROWED_TWICE: Wording(
        N_("the title has already been borrowed again once"),
        N_(
            "You have already borrowed this book twice, which is the limit. Another edition may be available."
        ),
        (Step.EDITIONS, Step.SEARCH),
    ),
    Reason.TOO_SOON_AGAIN: Wording(
        N_("too soon to borrow the title again"),
        N_("You can borrow this book again 90 days after your last loan of it ended."),
        (Step.WISH,),
    ),
    Reason.ALREADY_RESERVED: Wording(
        N_("already reserved"), N_("You have already reserved this book."), (Step.RESERVATIONS,)
    ),
    Reason.NO_SUCH_LOAN: Wording(
        N_("no such loan"), N_("That loan cannot be found. It may have ended."), (Step.LOANS,)
    ),
    Reason.EMAIL_REJECTED: _CONTACT_REJECTED,
    Reason.PHONE_REJECTED: _CONTACT_REJECTED,
    Reason.UNKNOWN_ISBN: Wording(
        N_("unknown ISBN"),
        N_("No e-book or audiobook has that ISBN. They have other ISBNs than the printed book."),
        (Step.EDITIONS, Step.SEARCH),
    ),
    Reason.NOT_OFFERED: Wording(
        N_("the title is not offered for loan"),
        N_("The library does not lend this edition. Another edition may be available."),
        (Step.EDITIONS, Step.SEARCH),
    ),
    Reason.OUTSIDE_AGREEMENT: Wording(
        N_("the title is outside the agreement, or the client id is wrong"),
        N_("The library's agreement does not cover this. Another edition may be available."),
        (Step.EDITIONS, Step.SEARCH, Step.HELP),
    ),
    Reason.NOT_LOANABLE: Wording(
        N_("the title cannot be borrowed just now"),
        N_("This book cannot be borrowed just now, and no reason is given. You can try to reserve it."),
        (Step.RESERVE, Step.HELP),
    ),
    Reason.ALL_COPIES_OUT: Wording(
        N_("all copies were out"),
        N_("All copies are out just now. Reserve it to join the queue."),
        (Step.RESERVE,),
    ),
    Reason.CEILING_REACHED: Wording(
        N_("the library's monthly ceiling is reached"),
        N_(
            "The library has reached this month's ceiling for digital loans. "
            "Try again from the first of next month."
        ),
        (Step.WISH, Step.HELP),
    ),
    Reason.CREDENTIALS_REJECTED: _SETUP_REJECTED,
    Reason.ACCESS_DENIED: _SETUP_REJECTED,
    Reason.SETUP_REJECTED: _SETUP_REJECTED,
    Reason.LIBRARY_FAULT: _FAULT,
    Reason.LENDER_FAULT: _FAULT,
    Reason.UNKNOWN: Wording(
        N_("a code that the bot does not know"),
        N_("The answer was no, for a reason that I do not know. The library can find out why."),
        (Step.HELP,),
    ),
}


def meaning(t: Translator, refusal: Refusal, frees_at: datetime | None = None) -> str:
    """The refusal in a patron's words, with the lender's code."""
    text = t(_WORDINGS[refusal.reason].for_patron)
    if frees_at:
        text += " " + t("A place frees on {day}", day=t.day(frees_at)) + "."
    return f"{text} (#{refusal.code})" if refusal.lender else text


def for_staff(t: Translator, refusal: Refusal) -> str:
    """The refusal in a few words, with the lender's code."""
    text = t(_WORDINGS[refusal.reason].for_staff)
    return f"#{refusal.code}: {text}" if refusal.lender else text


def next_steps(t: Translator, refusal: Refusal, book: Book | None, *, has_card: bool) -> list[Json | None]:
    """The buttons that lead on from the refusal."""
    offered: dict[Step, Json | None] = {
        Step.LINK: kit.button(t("Link card again"), buttons.Link()),
        Step.LOG_IN: kit.button(t("Log in"), buttons.Link(f"/borrow {book.isbn}" if book else ""), "primary"),
        Step.LOANS: kit.button(t("My loans"), buttons.ListPage(Part.LOANS)),
        Step.RESERVATIONS: kit.button(t("My reservations"), buttons.ListPage(Part.RESERVATIONS)),
        Step.SEARCH: kit.button(t("Find a book"), buttons.Search()),
        Step.SETTINGS: kit.button(t("Settings"), buttons.Settings()),
    }
    if has_card and t.setup.support_channel:
        offered[Step.HELP] = kit.button(t("Ask for help"), buttons.AskForHelp(refusal.code))
    if book:
        reserve = kit.button(t("Reserve"), buttons.ReserveAnyway(book.isbn), "primary")
        show = kit.button(t("Show"), buttons.Show(book.isbn))
        offered[Step.RESERVE] = reserve if book.is_described else show
        offered[Step.QUOTA_FREE] = rows.quota_free_button(t, book.medium)
        offered[Step.WISH] = kit.button(t("Add to wishlist"), buttons.Wish(book.isbn))
    if book and t.setup.has_search:
        offered[Step.EDITIONS] = kit.button(t("Other editions"), buttons.Editions(book.isbn))
    steps = [offered.get(step) for step in _WORDINGS[refusal.reason].steps]
    if book and (obstacle := OBSTACLES.get(refusal.reason)):
        return [watches.edition_button(t, book, is_over_quota=obstacle is Obstacle.QUOTA), *steps]
    return steps
