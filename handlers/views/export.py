"""Everything that is stored about a person, a line for each row."""

from collections.abc import Mapping
from datetime import date, datetime

from handlers import buttons
from handlers.translator import N_, Translator
from handlers.views import import_results, kit, privacy, refusals, reminders, report, rows, watches
from handlers.views.kit import Json, Screen
from model.catalogue import Medium
from model.imports import Finding
from model.patrons import Patron
from model.refusals import Refusal
from model.reminders import ReminderKind
from model.staff import StaffAction
from model.watches import Obstacle

_ROWS_PER_PAGE = 20
_NAMING_THE_USER = ("patron", "pin_guess", "audit")  # The last two outlast the first.
_TABLES = {
    "patron": N_("Your account and settings"),
    "card": N_("Your card"),
    "login_token": N_("Your login"),
    "remembered": N_("Loans and reservations as last seen"),
    "wish": N_("Wishlist"),
    "watch": N_("Books that you are waiting for"),
    "loan_intent": N_("Recent attempts to borrow"),
    "auto_borrow": N_("Reservations to borrow for you"),
    "notice": N_("Reminders"),
    "refusal": N_("Latest refusals"),
    "pin_guess": N_("Wrong PIN guesses"),
    "invitation": N_("Unused links"),
    "pending_login": N_("Logins that were begun"),
    "upload_link": N_("Unused upload links"),
    "list_import": N_("Your latest import"),
    "listed_book": N_("Books in your latest import"),
    "audit": N_("Staff log"),
}
# A field that is missing here is shown under its own name, so that none is ever left out.
_FIELDS = {
    name: label
    for names, label in {
        "user_id staff_id": N_("Slack user"),
        "timezone": N_("Time zone"),
        "locale": N_("Language in Slack"),
        "language": N_("Language"),
        "loan_reminders": N_("A loan ends soon"),
        "ready_reminders": N_("A reservation is ready"),
        "last_calls": N_("Last call"),
        "lead_days": N_("Days before a loan ends"),
        "quiet_from": N_("Quiet hours begin"),
        "quiet_until": N_("Quiet hours end"),
        "email": N_("E-mail"),
        "phone": N_("Mobile number"),
        "contact_unsent": N_("Contact details waiting to be sent"),
        "library_code": N_("Library"),
        "support_id": N_("Support ID"),
        "blocked": N_("Blocked when it was linked"),
        "linked_at": N_("Linked"),
        "loans_due_at": N_("Next check of loans"),
        "reservations_due_at": N_("Next check of reservations"),
        "next_check_at settle_at check_at": N_("Next check"),
        "leased_until": N_("Next check"),
        "deactivated_at": N_("Deactivated in Slack"),
        "tags": N_("Patron groups"),
        "wanted": N_("Command to go on with"),
        "lender": N_("Lending system"),
        "is_login": N_("Login"),
        "municipality": N_("Municipality"),
        "handed_over_at": N_("Wishlist copied"),
        "login_reminders": N_("To log in again when a reservation is near"),
        "is_queue_matched": N_("Reservations compared with the new system"),
        "seen_at": N_("Last seen"),
        "title": N_("Title"),
        "authors author": N_("Author"),
        "medium": N_("Format"),
        "is_queued": N_("In the queue"),
        "is_reservation": N_("Reservation"),
        "expected": N_("Expected"),
        "last_day": N_("Last day"),
        "isbn": "ISBN",
        "asked_for": N_("Asked for"),
        "editions": N_("Editions"),
        "obstacle": N_("Reason"),
        "automatic": N_("Automatic"),
        "result code finding": N_("Outcome"),
        "at began began_at claimed_at": N_("Time"),
        "kind action list_name": N_("Kind"),
        "sent_at": N_("Sent"),
        "matters_until expires_at ends": N_("Deadline"),
        "busy_until": N_("Under way until"),
        "done": N_("Books done"),
        "total": N_("Books in all"),
        "position": N_("Number on the list"),
        "listed_as": N_("On your list as"),
        "is_doubtful": N_("Doubtful"),
        "is_wished": N_("Wishlist"),
        "is_ticked": N_("Ticked"),
        "help_asked_at": N_("Asked for help"),
        "locks_user_until locks_card_until": N_("PIN lock"),
    }.items()
    for name in names.split()
}


def page(t: Translator, patron: Patron, stored: Mapping[str, list[dict[str, object]]], number: int) -> Screen:
    records = [
        (table, _for_patron(t, patron, table, row)) for table, found in stored.items() for row in found
    ]
    if not records:
        nothing = t("Nothing is stored about you.")
        return kit.screen(kit.section(nothing), privacy.what_outlasts(t))
    last = -(-len(records) // _ROWS_PER_PAGE)
    number = min(max(number, 1), last)
    shown = records[(number - 1) * _ROWS_PER_PAGE : number * _ROWS_PER_PAGE]
    blocks: list[Json] = []
    for table in dict.fromkeys(table for table, _ in shown):
        name, separator = t(_TABLES[table]), "\n" if table in ("patron", "card") else " · "
        lines = [separator.join(_facts(t, row)) for each, row in shown if each == table]
        blocks += [kit.section(f"*{name}*"), *(kit.section(kit.plain(line)) for line in lines)]
    heading = t("Everything that is stored about you")
    note = t(
        "Your card number or login id is also stored, encrypted, and is never sent to Slack. "
        "Everything else about your loans and reservations is kept by the library."
    )
    return kit.screen(
        kit.header(heading),
        *blocks,
        kit.context(note),
        *kit.pager(t, number, last, buttons.Export),
    )


def _for_patron(t: Translator, patron: Patron, table: str, row: Mapping[str, object]) -> dict[str, object]:
    """Without the lender's own name, which means nothing to a patron, and without their id on every line."""
    shown = dict(row)
    if "lender" in shown:
        is_current = patron.card is not None and patron.card.lender == shown["lender"]
        shown["lender"] = t("The library's current one") if is_current else t("The library's former one")
    if table not in _NAMING_THE_USER and shown.get("user_id") == patron.user_id:
        del shown["user_id"]
    return shown


def _facts(t: Translator, row: Mapping[str, object]) -> list[str]:
    values = {name: _value(t, name, value) for name, value in row.items()}
    facts = [t(_FIELDS.get(name, name)) + f": {value}" for name, value in values.items() if value]
    return list(dict.fromkeys(facts))  # A date can be kept both sealed and in the clear.


def _value(t: Translator, name: str, value: object) -> str:
    match value:
        case ReminderKind():
            return reminders.kind_name(t, value)
        case StaffAction():
            return report.action_name(t, value)
        case Finding():
            return import_results.finding_name(t, value)
        case Obstacle():
            return watches.obstacle_name(t, value)
        case Refusal():
            return refusals.for_staff(t, value)
        case str() if name in ("language", "locale"):
            return t.name_of_language(value) or value
        case datetime():
            return t.moment(value)
        case date():
            return t.calendar_day(value)
        case Medium():
            return rows.medium(t, value) or ""
        case str() if name == "list_name":
            return {"loans": t("Loans"), "reservations": t("Reservations")}.get(value) or t(
                "Moved to the new system"
            )
        case bool():
            return t("Yes") if value else t("No")
        case list() | tuple():
            return ", ".join(map(str, value))
    return "" if value is None else str(value)
