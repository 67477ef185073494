"""Every failure as a sentence on what happened and what to do next."""

from handlers import buttons
from handlers.translator import N_, Translator
from handlers.views import kit, linking, refusals, rows, unreadable_lists, watches, works
from handlers.views.kit import Json, Screen
from model import problems
from model.problems import BadInput, LoginFailure, Mistake, PinLocked, Refused, WrongPin
from model.refusals import ABOUT_THE_ISBN
from model.watches import MOST_WATCHES
from services.courier import DeliveryInDoubt, NotDelivered
from services.discovery.book_names import LONGEST_SEARCH
from services.discovery.reading_lists import UnreadableList
from services.typed_text import LONGEST_TEXT
from services.upstream import Unavailable, UpstreamError

_MISTAKES = {
    Mistake.TOO_LONG: N_("That is too long. A search can have {search} characters, and a link {link}."),
    Mistake.NO_WORDS: N_("Type a title, an author or an ISBN."),
    Mistake.CHECK_DIGIT: N_(
        "That ISBN probably has a typo: its last digit does not fit the others. Check it and try again."
    ),
    Mistake.ISBN_LENGTH: N_(
        "That number is not an ISBN, which has 13 digits, or 10 in older books. Check it and try again."
    ),
    Mistake.LINK_WITHOUT_ISBN: N_("That link holds no ISBN. Copy the ISBN from the page instead."),
    Mistake.PERSONAL_NUMBER: N_(
        "That looks like a CPR number or a card number, so I have not searched for it. "
        "If it is an ISBN, write ISBN in front of it."
    ),
    Mistake.CARD: N_("Type the number, in at most 64 characters."),
    Mistake.PIN: N_("Type the PIN that belongs to the card."),
    Mistake.EMAIL: N_("That is not a valid e-mail address. Correct it, or leave it empty."),
    Mistake.PHONE: N_("Type a Danish mobile number of 8 digits, such as +45 12 34 56 78."),
    Mistake.LEAD_DAYS: N_("Choose at least one day, or turn off reminders about loans."),
}
_FIELDS = {
    Mistake.CARD: "card",
    Mistake.PIN: "pin",
    Mistake.EMAIL: "email",
    Mistake.PHONE: "phone",
    Mistake.LEAD_DAYS: "lead_days",
}
_LOGIN_FAILURES = {
    LoginFailure.ABANDONED: N_("The login was not completed, so nothing was changed. Try again."),
    LoginFailure.NO_ID: N_(
        "The login does not know you yet, which can happen to new patrons. "
        "Try again tomorrow, and contact the library if it goes on."
    ),
    LoginFailure.NO_MUNICIPALITY: N_(
        "The login could not say where you live. Try again later, and contact the library if it goes on."
    ),
    LoginFailure.SOMEONE_ELSE: N_(
        "Someone else is logged in in this browser, so nothing was changed. Try again to log in as yourself."
    ),
}
_PLAIN: dict[type[Exception], str] = {
    problems.LoanUnderWay: N_("That loan is already under way. You will get the answer in a moment."),
    problems.LoanMayLand: N_("Your last attempt may still go through. Try again in 2 minutes."),
    problems.LoanInDoubt: N_(
        "I did not hear whether the loan went through. You need not try again: "
        "I will check, and send you a message."
    ),
    problems.SearchIsOff: N_(
        "Search by title is not set up here. Use the book's ISBN, or a link that holds it."
    ),
    problems.ReservationInDoubt: N_(
        "I did not hear whether the reservation went through. You need not try again: "
        "I will check, and send you a message."
    ),
    problems.ReservationsPaused: N_(
        "The library is moving its queues to a new system, so reservations cannot be made or cancelled "
        "for a few days. You keep your places, and you can still borrow."
    ),
    problems.ImportUnderWay: N_(
        "You have an import under way already. Wait for its result. If none comes, try again in 2 minutes."
    ),
    problems.ImportIsGone: N_("I no longer have that list. Type `/library import` to import it again."),
    problems.UploadBrokeOff: N_("The file did not arrive whole. Try again."),
    problems.NotResident: refusals.NOT_RESIDENT,
    problems.NotStaff: N_("This is for the library's staff, and works only in the support channel."),
    problems.StaffUnknown: N_(
        "Slack could not confirm that you are staff. Try again, and check that the bot is in the support "
        "channel."
    ),
    problems.TooManyLookups: N_(
        "You have reached the limit of 30 lookups in 10 minutes. Wait a little, and try again."
    ),
    problems.TooManyRequests: N_("That is more than 120 requests in a minute. Wait a minute, and try again."),
    problems.TooManyWatches: N_("You can wait for at most 50 books. Stop waiting for one to make room."),
    problems.OutOfDate: N_("That button is out of date, so nothing was done. Run the command again."),
}


def sentence(t: Translator, error: Exception, reference: str) -> str:
    match error:
        case problems.RefusedAndUnidentified():
            why = t("If it is a printed book's ISBN, try again later: I cannot look those up just now.")
            return f"{refusals.meaning(t, error.refusal)} {why}"
        case Refused() if error.refusal.reason in ABOUT_THE_ISBN and not (error.book or t.setup.has_search):
            why = t("Here I can find a book only by the ISBN of its e-book or audiobook.")
            return f"{refusals.meaning(t, error.refusal)} {why}"
        case Refused():
            return refusals.meaning(t, error.refusal, error.frees_at)
        case BadInput():
            return " ".join(_mistake(t, mistake) for mistake in error.mistakes)
        case UnreadableList():
            return unreadable_lists.sentence(t, error)
        case WrongPin():
            tries = t.plural("You have {count} try left.", "You have {count} tries left.", error.tries_left)
            return t("The card number or the PIN is wrong.") + f" {tries}"
        case PinLocked():
            return linking.locked(t, error.until)
        case problems.LoginLapsed():
            return linking.lapsed(t)
        case problems.NotLinked():
            return linking.needed(t)
        case problems.LoginFailed():
            return t(_LOGIN_FAILURES[error.cause])
        case problems.OnlyElsewhere():
            return works.why_not_here(t, error.work)
        case problems.NotInCatalogue() if t.setup.has_search:
            return t("The library's catalogue does not have it.") + " " + t("Try a search for its title.")
        case problems.NotInCatalogue():
            return t("Here I can find a book only by the ISBN of its e-book or audiobook.")
        case problems.Problem():
            return t(_PLAIN[type(error)])
    return f"{_failure(t, error)} " + t("Reference: {id}", id=reference)


def by_field(t: Translator, error: Exception) -> dict[str, str]:
    """The same, for the fields of a form that is still open."""
    if isinstance(error, BadInput):
        return {_FIELDS.get(mistake, "book"): _mistake(t, mistake) for mistake in error.mistakes}
    return {"pin": sentence(t, error, "")} if isinstance(error, WrongPin | PinLocked) else {}


def screen(t: Translator, error: Exception, reference: str, *, command: str, has_card: bool) -> Screen:
    text = sentence(t, error, reference)
    elements: list[Json | None] = []
    match error:
        case Refused():
            elements = refusals.next_steps(t, error.refusal, error.book, has_card=has_card)
            if error.book and error.book.title:
                return kit.screen(rows.summary(t, error.book, None), *kit.say(text, *elements).blocks)
        case problems.OnlyElsewhere():
            watch = watches.work_button(t, error.work)
            search = kit.button(t("Find a book"), buttons.Search())
            return kit.screen(works.only_elsewhere(t, error.work), kit.actions(watch, search))
        case problems.TooManyWatches():
            elements = [watches.list_button(t, MOST_WATCHES)]
        case problems.NotLinked():
            elements = [linking.link_button(t, command)]
        case WrongPin() | UpstreamError(service="BorChk") | BadInput(mistakes=(Mistake.PIN,)):
            elements = [kit.button(t("Try again"), buttons.Link(command))]
        case BadInput(mistakes=(Mistake.EMAIL | Mistake.PHONE | Mistake.LEAD_DAYS, *_)):
            elements = [kit.button(t("Settings"), buttons.Settings())]
    return kit.say(text, *elements)


def _mistake(t: Translator, mistake: Mistake) -> str:
    return t(_MISTAKES[mistake], search=LONGEST_SEARCH, link=LONGEST_TEXT)


def _failure(t: Translator, error: Exception) -> str:
    match error:
        case Unavailable(service="BorChk"):
            return t(
                "The card check does not answer just now. It was not a wrong guess. "
                "Try again in a few minutes."
            )
        case UpstreamError(service="BorChk"):
            return t(
                "The library's card check is not set up for this. It was not a wrong guess. Tell the library."
            )
        case Unavailable(service="Login"):
            return t("The library login does not answer just now. Try again in a few minutes.")
        case UpstreamError(service="Login"):
            return t("The library login is not set up for this. Tell the library.")
        case UpstreamError(service="FBI"):
            return t("Search does not work just now. Use the book's ISBN, or a link that holds it.")
        case NotDelivered() | DeliveryInDoubt():
            return t("Slack did not accept that just now. Try again, and tell the library if it goes on.")
        case UpstreamError():
            return t("The library's lending service does not answer just now. Try again in a few minutes.")
    return t("Something went wrong on our side. Try again, and tell the library if it goes on.")
