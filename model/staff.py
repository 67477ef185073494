"""What the support desk deals with."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum


class StaffAction(StrEnum):
    """What staff can do that goes in the staff log."""

    LOOKUP = "lookup"
    LIFT_LOCK = "lift_lock"
    UNLINK = "unlink"


@dataclass(frozen=True)
class StaffLogEntry:
    """Who did what to which card, and when."""

    staff_id: str
    action: StaffAction
    support_id: str | None
    at: datetime


@dataclass(frozen=True)
class PinLock:
    """A bar on linking, and the wrong guess that earned it."""

    until: datetime
    guess_id: int


class Trouble(StrEnum):
    """The kinds of incident that staff are alerted to."""

    CEILING = "ceiling"
    CREDENTIALS = "credentials"
    DOWN = "down"


@dataclass(frozen=True)
class Incident:
    """Trouble that the staff should hear of. Its subject is a service, or for a ceiling a medium."""

    trouble: Trouble
    subject: str
    code: str
    since: datetime
    announced: bool = False
    over: bool = False

    @property
    def kind(self) -> str:
        """Only one incident of a kind goes on at a time."""
        return f"{self.trouble}:{self.subject}"
