"""The bot's own web pages, for what must not or cannot pass through Slack."""
