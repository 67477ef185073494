"""When a watch is next checked. Pure: no clock, store or network."""

from datetime import UTC, date, datetime, time, timedelta

from model.watches import Wait
from services.clock import COPENHAGEN

_CLOCKS_DIFFER_BY = timedelta(minutes=5)  # Asked too early, the lender would give the next date.
_MORNING = time(8)


def next_check(wait: Wait, now: datetime) -> datetime:
    """Just after the date that matters, or else tomorrow morning."""
    if wait.until and wait.until > now:
        return wait.until + _CLOCKS_DIFFER_BY
    return _at_the_library(_today(now) + timedelta(days=1), _MORNING)


def turn_of_day(now: datetime) -> datetime:
    """The next midnight in Denmark."""
    return _at_the_library(_today(now) + timedelta(days=1), time())


def turn_of_month(now: datetime) -> datetime:
    """When the next month begins in Denmark."""
    in_next_month = _today(now).replace(day=1) + timedelta(days=31)
    return _at_the_library(in_next_month.replace(day=1), time())


def _today(now: datetime) -> date:
    return now.astimezone(COPENHAGEN).date()


def _at_the_library(day: date, hour: time) -> datetime:
    return datetime.combine(day, hour, COPENHAGEN).astimezone(UTC)
