"""How soon a card's lists are read again, when no reminder calls for it sooner."""

from collections.abc import Iterable
from datetime import UTC, datetime, timedelta

from model.loans import Reservation

# The first two stay a little under the 15 and 60 minutes that are promised, to leave room for a tick.
NEARLY_READY = timedelta(minutes=14, seconds=30)
QUEUED = timedelta(minutes=59)
IDLE = timedelta(hours=12)
AFTER_FAILURE = timedelta(minutes=5)
_NEAR = timedelta(days=3)
_EPOCH = datetime(2000, 1, 1, tzinfo=UTC)
_GOLDEN_RATIO = 0.6180339887


def period_for(reservations: Iterable[Reservation], now: datetime) -> timedelta:
    """The nearer a reservation is to being ready, the more often the list is read."""
    queued = [each for each in reservations if each.is_queued]
    if not queued:
        return IDLE
    return NEARLY_READY if any(is_near(each, now) for each in queued) else QUEUED


def is_near(reservation: Reservation, now: datetime) -> bool:
    """Whether it is expected within 3 days, overdue or undated."""
    return (reservation.expected or now) <= now + _NEAR + QUEUED


def next_slot(card_id: int, period: timedelta, now: datetime) -> datetime:
    """Each card has its own place in the period, so cards that were read together drift apart at once."""
    phase = period * (card_id * _GOLDEN_RATIO % 1)
    return now + period - (now - _EPOCH - phase) % period
