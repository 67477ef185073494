"""Reminders that arrive once and on time. docs/reminders.md gives the rules."""

from services.reminders.pacing import Pace
from services.reminders.rounds import Outcome, Rounds

__all__ = ["Outcome", "Pace", "Rounds"]
