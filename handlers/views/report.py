"""What staff see of the library as a whole: the report, and alerts."""

from handlers.translator import Translator
from handlers.views import kit, refusals, rows
from handlers.views.kit import Screen
from model.catalogue import MEDIA, Medium
from model.quotas import Terms
from model.staff import Incident, StaffAction, StaffLogEntry, Trouble
from services.support.report import Report


def report(t: Translator, found: Report) -> Screen:
    profile, heading = found.profile, t("Library report")
    counts = [
        (
            t("Linked cards"),
            t("{total}, of which {new} this month", total=found.cards, new=min(found.links, found.cards)),
        ),
        (t("Loans this month"), t.number(found.loans)),
        (t("Reservations this month"), t.number(found.reservations)),
    ]
    lists = {
        t("Refusals this month"): [
            f"{count} × {refusals.for_staff(t, refusal)}" for refusal, count in found.refusals
        ],
        t("Latest lookups and actions"): [_entry(t, entry) for entry in found.latest],
    }
    return kit.screen(
        kit.header(kit.joined(heading, profile.name if profile else None)),
        kit.fields((rows.media(t, medium), _terms(t, profile.terms(medium))) for medium in MEDIA)
        if profile
        else kit.section("⚠ " + t("The library's profile cannot be fetched just now.")),
        kit.DIVIDER,
        kit.fields(counts),
        kit.context(
            t("These counts cover this bot alone. Loans made on eReolen count towards the ceilings too.")
        ),
        *kit.lists(t, lists),
    )


def alert(t: Translator, incident: Incident) -> Screen:
    subject = incident.subject
    if incident.trouble is Trouble.CEILING:
        subject = rows.media(t, Medium(subject)) if Medium(subject) in MEDIA else t("Loans")
        begun = t(
            "{subject}: the library's monthly ceiling is reached ({code}). Loans are refused until the "
            "month ends or the ceiling is raised.",
            subject=subject,
            code=incident.code,
        )
        over = t("{subject}: the monthly ceiling no longer stops loans.", subject=subject)
    elif incident.trouble is Trouble.CREDENTIALS:
        begun = t(
            "{subject} rejects the library's credentials ({code}). Run `pubhub-bot doctor` for the remedy.",
            subject=subject,
            code=incident.code,
        )
        over = t("{subject} accepts the library's credentials again.", subject=subject)
    else:
        begun = t(
            "{subject} has been down since {time}. I will write here when it is back.",
            subject=subject,
            time=t.moment(incident.since),
        )
        over = t("{subject} is back.", subject=subject)
    return kit.say(f"✓ {over}" if incident.over else f"⚠ {begun}")


def _terms(t: Translator, terms: Terms) -> str:
    def figure(value: int | None, warning: int | None = None) -> str:
        text = t.number(value) if value else t("not given")
        return t("{limit} (warning at {warning})", limit=text, warning=t.number(warning)) if warning else text

    return "\n".join(
        (
            t("Loan period in days: {figure}", figure=figure(terms.loan_days)),
            t("Loans per patron: {figure}", figure=figure(terms.loan_quota)),
            t("Reservations per patron: {figure}", figure=figure(terms.reservation_quota)),
            t("Loans a month: {figure}", figure=figure(terms.monthly_loans, terms.monthly_loans_warning)),
            t("DKK a month: {figure}", figure=figure(terms.monthly_amount, terms.monthly_amount_warning)),
        )
    )


def action_name(t: Translator, action: StaffAction) -> str:
    return {
        StaffAction.LOOKUP: t("lookup"),
        StaffAction.LIFT_LOCK: t("PIN lock lifted"),
        StaffAction.UNLINK: t("card unlinked"),
    }[action]


def _entry(t: Translator, entry: StaffLogEntry) -> str:
    support_id = kit.escape(entry.support_id or t("no support ID"))
    return kit.joined(t.moment(entry.at), f"<@{entry.staff_id}>", action_name(t, entry.action), support_id)
