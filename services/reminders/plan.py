"""Which reminders are due, and when the next one is. Pure: no clock, store or network."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from model.books import Book
from model.loans import Loan, Reservation
from model.patrons import Card, Preferences
from model.reminders import Reminder, ReminderKind
from services.reminders.quiet import QuietHours
from storage.notices import NewNotice

LAST_CALL_HOURS = 6
TOGETHER = timedelta(hours=1)
UNDATED_FOR = timedelta(days=30)
_AT_ONCE = 100_000
_ALWAYS = datetime.min.replace(tzinfo=UTC)


@dataclass(frozen=True)
class Stage:
    """One reminder about one deadline. `notice.stage` is the hours before it, so less is more urgent."""

    notice: NewNotice
    reminder: Reminder
    at: datetime
    is_first: bool = True


def of_loans(
    loans: Iterable[Loan], card: Card, preferences: Preferences, quiet: QuietHours, now: datetime
) -> list[Stage]:
    """The reminders that each loan is due before it ends."""
    return [
        Stage(
            NewNotice(
                card.key("loan", loan.isbn, loan.expires), days * 24, ReminderKind.LOAN_ENDS, loan.expires
            ),
            Reminder(ReminderKind.LOAN_ENDS, Book.on_loan(loan)),
            quiet.move(at, loan.expires),
        )
        for loan in loans
        if preferences.loan_reminders and loan.expires and loan.expires > now
        for days, at in _loan_times(loan.began, loan.expires, preferences.lead_days).items()
    ]


def _loan_times(began: datetime | None, ends: datetime, lead_days: Iterable[int]) -> dict[int, datetime]:
    """No one is told on a loan's first day that it ends soon. If that leaves none, they hear halfway."""
    times = {days: ends - timedelta(days) for days in lead_days}
    if began is None or not times:
        return times
    later = {days: at for days, at in times.items() if at >= began + timedelta(days=1)}
    return later or {min(times): began + (ends - began) / 2}


def of_reservations(
    reservations: Iterable[Reservation],
    card: Card,
    preferences: Preferences,
    quiet: QuietHours,
    now: datetime,
) -> list[Stage]:
    """The reminders that each ready reservation is due: one at once, and a last call."""
    stages = []
    for reservation in (each for each in reservations if each.isbn and each.is_ready(now)):
        deadline = reservation.expires
        subject = card.offer_key(reservation)
        times = [(ReminderKind.READY, _AT_ONCE, _ALWAYS)] if preferences.ready_reminders else []
        if preferences.last_calls and deadline:
            at = quiet.move(deadline - timedelta(hours=LAST_CALL_HOURS), deadline)
            times.append((ReminderKind.LAST_CALL, LAST_CALL_HOURS, at))
        for kind, hours, at in times:
            notice = NewNotice(subject, hours, kind, deadline or now + UNDATED_FOR)
            stages.append(Stage(notice, Reminder(kind, Book.reserved(reservation)), at))
    return stages


def once(subject: str, reminder: Reminder, now: datetime) -> Stage:
    """A message with no deadline of its own, which is due now."""
    return Stage(NewNotice(subject, 0, reminder.kind, now + UNDATED_FOR), reminder, now)


def unsent(stages: Iterable[Stage], told: Mapping[str, int]) -> list[Stage]:
    """The stages that are more urgent than anything the patron has been told about the same deadline."""
    return [
        Stage(stage.notice, stage.reminder, stage.at, is_first=stage.notice.subject not in told)
        for stage in stages
        if stage.notice.stage < told.get(stage.notice.subject, _AT_ONCE + 1)
    ]


def due(stages: list[Stage], quiet: QuietHours, now: datetime) -> list[Stage]:
    """The most urgent stage of each deadline. When one is due, those of the next hour come along."""
    if morning := quiet.end_after(now):
        # The night is broken only for a deadline that the patron would otherwise never hear of.
        stages = [stage for stage in stages if stage.is_first and stage.notice.matters_until <= morning]
    if not any(stage.at <= now for stage in stages):
        return []
    soon = sorted((stage for stage in stages if stage.at <= now + TOGETHER), key=lambda x: -x.notice.stage)
    return list({stage.notice.subject: stage for stage in soon}.values())


def next_time(stages: list[Stage], quiet: QuietHours, now: datetime) -> datetime | None:
    """When one of these next falls due, or comes out of the quiet hours."""
    morning = quiet.end_after(now)
    return min(filter(None, (stage.at if stage.at > now else morning for stage in stages)), default=None)
