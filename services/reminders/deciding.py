"""The second step of a visit: what the facts call for. Pure: no clock, store or network."""

from dataclasses import replace
from datetime import datetime, timedelta

from model.books import Book
from model.loans import Listing, Reservation
from model.patrons import Card
from model.reminders import Reminder, ReminderKind
from model.watches import Watch
from services.lenders import refusal_with_code
from services.reminders import changeover, plan, polling
from services.reminders.facts import Facts
from services.reminders.plan import Stage
from storage import intents
from storage.intents import Intent
from storage.schedule import NextChecks

_LAST_LOOK = timedelta(minutes=10)  # Before a login lapses, so that what is remembered is fresh.


def needs_reservations(facts: Facts, due_by: datetime) -> bool:
    """Whether this visit has yet to read the card's reservations."""
    if facts.reservations is not None or facts.has_failed or facts.has_lapsed or not facts.can_be_read:
        return False
    return facts.reservations_due <= due_by or facts.is_former or _owes_an_outcome(facts)


def needs_loans(facts: Facts, due_by: datetime) -> bool:
    """Whether this visit has yet to read the card's loans."""
    if facts.loans is not None or not facts.can_be_read:
        return False
    may_be_empty = facts.is_former and facts.reservations == ()
    return facts.loans_due <= due_by or may_be_empty or _owes_an_outcome(facts)


def next_read_of_loans(facts: Facts) -> datetime:
    """When to read the loans again, now that they have been read."""
    return _before_the_login_lapses(facts, facts.next_slot(polling.IDLE))


def next_read_of_reservations(facts: Facts, listing: Listing[Reservation]) -> datetime:
    """When to read the reservations again: the nearer one is, the sooner."""
    if facts.is_left:
        return facts.next_slot(polling.IDLE)  # Nothing can be borrowed from that queue any more.
    if listing.as_of:  # No one is called. It is only to see whether it is time to ask for a login.
        return facts.next_slot(polling.QUEUED if listing.items else polling.IDLE)
    return _before_the_login_lapses(facts, facts.next_slot(polling.period_for(listing.items, facts.now)))


def settled(facts: Facts, intent: Intent) -> Intent:
    """The attempt with its result, once it has been in doubt long enough. Only a live list can say no."""
    if intent.result or facts.loans is None or not intent.is_due(facts.now):
        return intent
    if facts.loan_of(intent.isbn):
        return replace(intent, result=intents.MADE)
    return intent if facts.has_lapsed else replace(intent, result=intents.NOT_MADE)


def due(facts: Facts) -> list[Stage]:
    """What to tell the patron now. An outcome that could wait comes along with any other message."""
    stages = plan.due(_loan_stages(facts) + _reservation_stages(facts), facts.quiet, facts.now)
    if not facts.quiet.end_after(facts.now):
        stages += plan.unsent(changeover.news(facts) + _watch_stages(facts), facts.told)
    outcomes = [
        _outcome(facts, intent)
        for intent in facts.intents
        if _can_tell(facts, intent) and (stages or _time_to_tell(facts, intent) <= facts.now)
    ]
    return stages + plan.unsent(outcomes, facts.told)


def is_told(facts: Facts, intent: Intent) -> bool:
    """Whether the patron has certainly heard how this attempt went."""
    return not facts.has_doubts and facts.card.key(intent.attempt) in facts.told


def due_watches(facts: Facts) -> list[Watch]:
    """None is checked in the quiet hours, since what is found might not hold until the morning."""
    if facts.quiet.end_after(facts.now) or facts.card.blocked:
        return []
    untold = [watch for watch in facts.watches if subject_of(facts.card, watch) not in facts.told]
    return [watch for watch in untold if watch.check_at and watch.check_at <= facts.now]


def is_watch_over(facts: Facts, watch: Watch) -> bool:
    """Whether the patron has certainly been told of the book, or has borrowed it."""
    is_borrowed = any(watch.is_ended_by(loan.isbn) for loan in facts.loans or ())
    return is_borrowed or (not facts.has_doubts and subject_of(facts.card, watch) in facts.told)


def subject_of(card: Card, watch: Watch) -> str:
    """The key under which a message about the watch is recorded on this card."""
    return card.key("watch", watch.id)


def next_checks(facts: Facts) -> NextChecks:
    """When each list is next read, and when the card is next visited for any reason."""
    retry = facts.next_slot(polling.AFTER_FAILURE if facts.can_be_read else polling.IDLE)

    def soonest(*times: datetime | None) -> datetime:
        return min(time if time > facts.now else retry for time in times if time)

    in_doubt = retry if facts.has_doubts else None
    next_loan_stage = plan.next_time(_loan_stages(facts), facts.quiet, facts.now)
    next_reservation_stage = plan.next_time(_reservation_stages(facts), facts.quiet, facts.now)
    loans = soonest(facts.loans_due, next_loan_stage, in_doubt)
    reservations = soonest(facts.reservations_due, next_reservation_stage, in_doubt)
    outcomes = [_time_to_tell(facts, intent) for intent in facts.intents]
    morning = facts.quiet.end_after(facts.now) if plan.unsent(changeover.news(facts), facts.told) else None
    reservations = soonest(reservations, morning)
    return NextChecks(loans, reservations, soonest(loans, reservations, *outcomes, _next_watch(facts)))


def _next_watch(facts: Facts) -> datetime | None:
    """One that is overdue by day waits for a login or a new link, and either wakes the card."""
    times = [max(watch.check_at, facts.now) for watch in facts.watches if watch.check_at]
    by_day = [facts.quiet.end_after(time) or time for time in times]
    return min((time for time in by_day if time > facts.now), default=None)


def _watch_stages(facts: Facts) -> list[Stage]:
    news = [(watch, each) for watch, each in facts.watch_news if not is_watch_over(facts, watch)]
    return [plan.once(subject_of(facts.card, watch), reminder, facts.now) for watch, reminder in news]


def _before_the_login_lapses(facts: Facts, planned: datetime) -> datetime:
    expires = facts.card.token_expires
    return min(planned, expires - _LAST_LOOK) if expires and expires - _LAST_LOOK > facts.now else planned


def _can_tell(facts: Facts, intent: Intent) -> bool:
    if intent.result is None or facts.loans is None:
        return False
    return intent.result == intents.MADE or not intent.is_reservation or facts.reservations is not None


def _owes_an_outcome(facts: Facts) -> bool:
    return any(_time_to_tell(facts, intent) <= facts.now for intent in facts.intents)


def _time_to_tell(facts: Facts, intent: Intent) -> datetime:
    """Someone who clicked is awake. What was done for them can wait for the morning."""
    morning = facts.quiet.end_after(facts.now) if intent.automatic and intent.result else None
    return morning or intent.settle_at or facts.now


def _loan_stages(facts: Facts) -> list[Stage]:
    stages = plan.of_loans(facts.loans or (), facts.card, facts.patron.preferences, facts.quiet, facts.now)
    return plan.unsent(stages, facts.told)


def _reservation_stages(facts: Facts) -> list[Stage]:
    if facts.is_left:
        return []
    taken = {intent.isbn for intent in facts.intents if intent.result in (None, intents.MADE)}
    waiting = [each for each in facts.reservations or () if each.isbn not in taken]
    stages = plan.of_reservations(waiting, facts.card, facts.patron.preferences, facts.quiet, facts.now)
    return plan.unsent(stages, facts.told)


def _outcome(facts: Facts, intent: Intent) -> Stage:
    return plan.once(facts.card.key(intent.attempt), _news_of(facts, intent), facts.now)


def _news_of(facts: Facts, intent: Intent) -> Reminder:
    if loan := facts.loan_of(intent.isbn):
        return Reminder(ReminderKind.BORROWED, Book.on_loan(loan))
    reservation = next((each for each in facts.reservations or () if each.isbn == intent.isbn), None)
    book = Book(intent.isbn, title=reservation.title if reservation else None)
    if intent.result == intents.MADE:
        return Reminder(ReminderKind.BORROWED, book)
    if intent.is_reservation and reservation:
        return Reminder(ReminderKind.RESERVED, Book.reserved(reservation))
    if intent.is_reservation:
        return Reminder(ReminderKind.NOT_RESERVED, book)
    if intent.result in (None, intents.NOT_MADE):
        return Reminder(ReminderKind.NOT_BORROWED, book)
    return Reminder(ReminderKind.NOT_BORROWED, book, refusal_with_code(intent.result))
