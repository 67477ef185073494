"""What a lapsed login, a new login or a new lender calls for at a visit. Pure, as deciding.py is."""

from dataclasses import replace
from datetime import timedelta

from model.books import Book
from model.reminders import Reminder, ReminderKind
from services.reminders import plan, polling
from services.reminders.facts import Facts
from services.reminders.plan import Stage

_ASK_EVERY = timedelta(days=7)
_LEFT_QUEUE_KEPT = timedelta(days=90)  # A lender that has been left may never empty its queue.
_UNREADABLE_KEPT = timedelta(days=180)  # No loan runs that long.


def news(facts: Facts) -> list[Stage]:
    """The requests to log in, and the reservations that did not move. Each waits for the daytime."""
    card, now = facts.card, facts.now
    if facts.is_left and facts.patron.card is None:
        stage = plan.once(card.key("switched"), Reminder(ReminderKind.SWITCHED, None), now)
        is_first_card = card.id == facts.patron.cards[0].id
        return [_kept_with_the_card(stage)] if is_first_card else []
    if facts.is_left and card.is_queue_matched:
        books = [replace(Book.reserved(each), is_left_behind=True) for each in facts.reservations or ()]
        stages = (
            plan.once(card.key("left", x.isbn), Reminder(ReminderKind.LEFT_BEHIND, x), now) for x in books
        )
        return [_kept_with_the_card(stage) for stage in stages]
    if _should_ask_for_a_login(facts):
        return [plan.once(card.key("login", now.date()), Reminder(ReminderKind.LOG_IN, None), now)]
    return []


def is_spent(facts: Facts) -> bool:
    """Whether this is a former card that nothing is left on, so that its number can be erased."""
    if not facts.is_former or facts.has_doubts or plan.unsent(news(facts), facts.told):
        return False
    if facts.has_failed or not facts.can_be_read:
        return _was_replaced_long_ago(facts)
    handed_over_at = facts.card.handed_over_at
    if facts.intents or facts.loans != () or facts.reservations is None or handed_over_at is None:
        return False
    return not facts.reservations or (facts.is_left and facts.now >= handed_over_at + _LEFT_QUEUE_KEPT)


def _should_ask_for_a_login(facts: Facts) -> bool:
    if not (facts.has_lapsed and facts.patron.preferences.login_reminders):
        return False
    if facts.asked_to_log_in_at and facts.now < facts.asked_to_log_in_at + _ASK_EVERY:
        return False
    is_near = any(not each.is_queued or polling.is_near(each, facts.now) for each in facts.unwatched)
    return is_near or any(intent.result is None and intent.is_due(facts.now) for intent in facts.intents)


def _was_replaced_long_ago(facts: Facts) -> bool:
    newer = facts.patron.card
    if newer is None or newer.linked_at is None or newer.id < facts.card.id:
        return False
    return facts.now >= newer.linked_at + _UNREADABLE_KEPT


def _kept_with_the_card(stage: Stage) -> Stage:
    """It is said once, so the record of it must outlast the card."""
    return replace(stage, notice=replace(stage.notice, matters_until=stage.at + timedelta(days=3650)))
