"""The time, as something that is handed to the services."""

from collections.abc import Callable
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

Clock = Callable[[], datetime]

COPENHAGEN = ZoneInfo("Europe/Copenhagen")


def system_clock() -> datetime:
    """The real time, in UTC."""
    return datetime.now(UTC)


def zone_named(name: str | None) -> ZoneInfo:
    """The named time zone, or the library's when the name is missing or unknown."""
    try:
        return ZoneInfo(name) if name else COPENHAGEN
    except (KeyError, ValueError, OSError):
        return COPENHAGEN


def month_of(moment: datetime) -> str:
    """The calendar month at the library, as 2026-12."""
    return f"{moment.astimezone(COPENHAGEN):%Y-%m}"
