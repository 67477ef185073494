"""Tell me when I can borrow it. docs/reminders.md gives the rules."""
