"""What staff see of the library as a whole: the report, and alerts."""

import math
from collections.abc import Sequence

from handlers.translator import Translator
from handlers.views import kit, quotas, refusals, rows
from handlers.views.kit import Json, Screen
from model.catalogue import MEDIA, Medium
from model.quotas import LibraryProfile, Terms
from model.staff import Incident, StaffAction, StaffLogEntry, Trouble
from services.support.report import Report

_LONGEST_BAR = 20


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
        t("Loans through this bot, by month"): _bars(t, found.loans_by_month),
        t("Refusals this month"): [
            f"{count} × {refusals.for_staff(t, refusal)}" for refusal, count in found.refusals
        ],
        t("Latest lookups and actions"): [_entry(t, entry) for entry in found.latest],
    }
    return kit.screen(
        kit.header(kit.joined(heading, profile.name if profile else None)),
        _rules(t, profile),
        kit.DIVIDER,
        kit.fields(counts),
        kit.context(
            t(
                "These counts cover this bot alone. "
                "Loans made elsewhere count towards the library's ceilings too."
            )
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


def _rules(t: Translator, profile: LibraryProfile | None) -> Json | None:
    if profile is None:
        return kit.section("⚠ " + t("The library's profile cannot be fetched just now."))
    by_medium = {rows.media(t, medium): _terms(t, profile.terms(medium)) for medium in MEDIA}
    if profile.ebooks.is_shared:
        by_medium = {t("E-books and audiobooks"): _terms(t, profile.ebooks)}
    given = [(name, text) for name, text in by_medium.items() if text]
    return kit.fields(given) if given else None


def _terms(t: Translator, terms: Terms) -> str:
    """What the lender does not give is left out."""

    def figure(value: int | None, warning: int | None = None) -> str:
        if value and warning:
            return t("{limit} (warning at {warning})", limit=t.number(value), warning=t.number(warning))
        return t.number(value) if value else ""

    period = quotas.per(t, terms.period) if terms.period else ""
    figures = {
        t("Loan period in days"): figure(terms.loan_days),
        t("Loans per patron"): figure(terms.loan_quota),
        t("Loans per patron, {period}", period=period): figure(terms.period_quota),
        t("Reservations per patron"): figure(terms.reservation_quota),
        t("Loans a month"): figure(terms.monthly_loans, terms.monthly_loans_warning),
        t("DKK a month"): figure(terms.monthly_amount, terms.monthly_amount_warning),
    }
    return "\n".join(f"{name}: {text}" for name, text in figures.items() if text)


def _bars(t: Translator, by_month: Sequence[tuple[str, int]]) -> list[str]:
    most = max(count for _, count in by_month) or 1
    return [
        f"`{month}` {'■' * math.ceil(_LONGEST_BAR * count / most)} {t.number(count)}"
        for month, count in by_month
    ]


def action_name(t: Translator, action: StaffAction) -> str:
    return {
        StaffAction.LOOKUP: t("lookup"),
        StaffAction.LIFT_LOCK: t("PIN lock lifted"),
        StaffAction.UNLINK: t("card unlinked"),
    }[action]


def _entry(t: Translator, entry: StaffLogEntry) -> str:
    support_id = kit.escape(entry.support_id or t("no support ID"))
    return kit.joined(t.moment(entry.at), f"<@{entry.staff_id}>", action_name(t, entry.action), support_id)
