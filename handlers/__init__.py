"""Talks to people: Slack's requests in, Block Kit out."""
