"""What a check of the set-up can come to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    subject: str
    text: str
    remedy: str | None = None  # Only a failure has one.
    was_checked: bool = True
    is_note: bool = False

    @property
    def verdict(self) -> str:
        if self.remedy:
            return "FAIL"
        if self.is_note:
            return "note"
        return "ok" if self.was_checked else "skip"


class Failed(Exception):
    """What is wrong, and its remedy."""


class Noted(Exception):
    """What is missing, though the bot works without it."""


class Skipped(Exception):
    """Why this was not checked."""
