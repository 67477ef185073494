"""Pure functions from what the services return to Block Kit."""
