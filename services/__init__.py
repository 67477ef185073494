"""Does the work of lending, with no knowledge of Slack."""
