"""A person's quiet hours."""

from dataclasses import dataclass
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from model.patrons import Patron
from services.clock import zone_named

# An evening notice is sent this early, so that a delay does not carry it into the night.
_MARGIN = timedelta(minutes=30)
_TIME_TO_ACT = timedelta(hours=2)


@dataclass(frozen=True)
class QuietHours:
    """The hours of the day in which a person is left alone, in their own time zone."""

    start: int
    end: int
    zone: ZoneInfo

    @classmethod
    def of(cls, patron: Patron) -> "QuietHours":
        return cls(
            patron.preferences.quiet_from, patron.preferences.quiet_until, zone_named(patron.profile.timezone)
        )

    def end_after(self, moment: datetime) -> datetime | None:
        """When the quiet ends, if it is quiet at that moment."""
        return next((end for start, end in self._around(moment) if start <= moment < end), None)

    def move(self, moment: datetime, deadline: datetime) -> datetime:
        """The time to send a notice: after the quiet hours, or before them if that would be too late."""
        for start, end in self._around(moment):
            if start - _MARGIN <= moment < end:
                return end if start <= moment and end + _TIME_TO_ACT <= deadline else start - _MARGIN
        return moment

    def _around(self, moment: datetime) -> list[tuple[datetime, datetime]]:
        def at(days: int, hour: int) -> datetime:
            return datetime.combine(today + timedelta(days), time(hour), self.zone).astimezone(UTC)

        today = moment.astimezone(self.zone).date()
        overnight = self.end < self.start
        return [
            (at(day, self.start), at(day + overnight, self.end))
            for day in (-1, 0, 1)
            if self.start != self.end
        ]
