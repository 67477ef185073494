"""What a check of the set-up can come to."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Finding:
    subject: str
    text: str
    remedy: str | None = None  # Only a failure has one.
    was_checked: bool = True


class Failed(Exception):
    """What is wrong, and its remedy."""


class Skipped(Exception):
    """Why this was not checked."""
