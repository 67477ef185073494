"""Reminders that arrive once and on time. docs/reminders.md gives the rules."""

from services.reminders.checks import Reminders, Totals
from services.reminders.pacing import Pace

__all__ = ["Pace", "Reminders", "Totals"]
