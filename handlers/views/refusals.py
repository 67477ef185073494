"""What each of Pubhub's refusals means to a patron and to staff, and what can be done next."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto

from handlers.actions import Action
from handlers.views import kit
from handlers.views.kit import Json
from handlers.voice import N_, Voice
from services.books import Book
from services.problems import BLOCKED


class Step(Enum):
    HELP = auto()
    LINK = auto()
    LOANS = auto()
    RESERVATIONS = auto()
    RESERVE = auto()
    SEARCH = auto()
    SETTINGS = auto()
    WISH = auto()


@dataclass(frozen=True)
class Refusal:
    for_staff: str
    for_patron: str
    steps: tuple[Step, ...]


def _refusal(codes: str, for_staff: str, for_patron: str, *steps: Step) -> dict[str, Refusal]:
    return dict.fromkeys(codes.split(), Refusal(for_staff, for_patron, steps))


NOT_RESIDENT = N_(
    "The library lends digital books only to people who live in its municipality. Use your own library."
)
_UNKNOWN = Refusal(
    N_("a code that the bot does not know"),
    N_("Pubhub said no, for a reason that I do not know. The library can find out why."),
    (Step.HELP,),
)
_BY_CODE = {
    **_refusal(
        BLOCKED,
        N_("the library has blocked the card"),
        N_(
            "The library has blocked your card, so it cannot borrow or reserve. Contact the library, then"
            " link it again."
        ),
        Step.LINK,
        Step.HELP,
    ),
    **_refusal(
        "105",
        N_("unknown ISBN"),
        N_(
            "Pubhub does not know that ISBN. The e-book and the audiobook have other ISBNs than the "
            "printed book."
        ),
        Step.SEARCH,
    ),
    **_refusal(
        "114 149 150 151",
        N_("Pubhub does not accept the card number"),
        N_(
            "Pubhub does not accept this card number. Try linking another of your numbers, or contact the"
            " library."
        ),
        Step.LINK,
        Step.HELP,
    ),
    **_refusal(
        "118 147 148 152",
        N_("Pubhub rejects the library's set-up"),
        N_(
            "Pubhub rejects the library's set-up. Nothing is wrong with your card, and the library must "
            "mend it."
        ),
        Step.HELP,
    ),
    **_refusal(
        "120",
        N_("the patron's loan quota is used up"),
        N_("You have as many loans of this kind as the library allows."),
        Step.WISH,
        Step.LOANS,
    ),
    **_refusal(
        "125 126",
        N_("the library's monthly ceiling is reached"),
        N_(
            "The library has reached this month's ceiling for digital loans. Try again from the first of "
            "next month."
        ),
        Step.WISH,
        Step.HELP,
    ),
    **_refusal(
        "128",
        N_("the title is not offered for loan"),
        N_("The library does not lend this edition. Another edition may be available."),
        Step.SEARCH,
    ),
    **_refusal(
        "129",
        N_("the title has already been borrowed again once"),
        N_(
            "You have already borrowed this book twice, which is the limit. Another edition may be available."
        ),
        Step.SEARCH,
    ),
    **_refusal(
        "130",
        N_("too soon to borrow the title again"),
        N_("You can borrow this book again 90 days after your last loan of it ended."),
        Step.WISH,
    ),
    **_refusal(
        "131",
        N_("the title cannot be borrowed just now"),
        N_("This book cannot be borrowed just now, and Pubhub gives no reason. You can try to reserve it."),
        Step.RESERVE,
        Step.HELP,
    ),
    **_refusal(
        "133 138 144 145",
        N_("an error at Pubhub or in the library's system"),
        N_("Something went wrong at Pubhub or in the library's system. Try again in a few minutes."),
        Step.HELP,
    ),
    **_refusal(
        "134",
        N_("Pubhub has blocked the card for a while"),
        N_("Pubhub has blocked your card for a while. Try again later, or contact the library."),
        Step.HELP,
    ),
    **_refusal(
        "135 136",
        N_("all copies were out"),
        N_("All copies are out just now. Reserve it to join the queue."),
        Step.RESERVE,
    ),
    **_refusal(
        "137",
        N_("the patron's reservation quota is used up"),
        N_("You have as many reservations as the library allows. Cancel one to make room."),
        Step.RESERVATIONS,
        Step.WISH,
    ),
    **_refusal(
        "139",
        N_("the title is outside the agreement, or the client id is wrong"),
        N_("The library's agreement with Pubhub does not cover this. Another edition may be available."),
        Step.SEARCH,
        Step.HELP,
    ),
    **_refusal("140", N_("already reserved"), N_("You have already reserved this book."), Step.RESERVATIONS),
    **_refusal(
        "141 142",
        N_("invalid e-mail address or phone number"),
        N_(
            "Pubhub does not accept your e-mail address or mobile number. Correct or remove it, and try "
            "again."
        ),
        Step.SETTINGS,
    ),
    **_refusal(
        "143",
        N_("the limit for loans outside the quota is reached"),
        N_("You have as many loans outside the quota as are allowed. Try again when one of them ends."),
        Step.LOANS,
    ),
    **_refusal(
        "146",
        N_("the patron does not live in the municipality"),
        NOT_RESIDENT,
        Step.HELP,
    ),
    **_refusal("153", N_("no such loan"), N_("Pubhub cannot find that loan. It may have ended."), Step.LOANS),
}


def meaning(t: Voice, code: str, frees_at: datetime | None = None) -> str:
    text = t(_BY_CODE.get(code, _UNKNOWN).for_patron)
    if frees_at:
        text += " " + t("A place frees on {day}", day=t.day(frees_at)) + "."
    return text if code == BLOCKED else f"{text} (#{code})"


def for_staff(t: Voice, code: str) -> str:
    text = t(_BY_CODE.get(code, _UNKNOWN).for_staff)
    return text if code == BLOCKED else f"#{code}: {text}"


def next_steps(t: Voice, code: str, book: Book | None, *, has_card: bool) -> list[Json | None]:
    can_ask = has_card and t.site.support_channel
    buttons = {
        Step.HELP: kit.button(t("Ask for help"), Action.ASK_FOR_HELP, code) if can_ask else None,
        Step.LINK: kit.button(t("Link card again"), Action.LINK),
        Step.LOANS: kit.button(t("My loans"), Action.LIST, "loans=1"),
        Step.RESERVATIONS: kit.button(t("My reservations"), Action.LIST, "reservations=1"),
        Step.SEARCH: kit.button(t("Find a book"), Action.SEARCH),
        Step.SETTINGS: kit.button(t("Settings"), Action.SETTINGS),
    }
    if book:
        buttons[Step.RESERVE] = kit.button(t("Reserve"), Action.RESERVE_ANYWAY, book.isbn, "primary")
        buttons[Step.WISH] = kit.button(t("Add to wishlist"), Action.WISH, book.isbn)
    return [buttons.get(step) for step in _BY_CODE.get(code, _UNKNOWN).steps]
