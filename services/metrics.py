"""Prometheus metrics. Labels come from small fixed sets, never from a person or a book."""

from prometheus_client import Counter, Gauge, Histogram

REQUESTS = Counter("pubhub_bot_requests", "Commands, clicks, forms and events", ["route", "outcome"])
UPSTREAM_SECONDS = Histogram(
    "pubhub_bot_upstream_seconds", "Time taken by one call to an outside system", ["service", "operation"]
)
UPSTREAM_RESULTS = Counter(
    "pubhub_bot_upstream_results", "Calls to outside systems, by status code", ["service", "code"]
)
SOCKET_GAP = Gauge(
    "pubhub_bot_socket_gap_seconds", "How long the bot has been without a socket to Slack, in Socket Mode"
)
REMINDER_LAG = Histogram(
    "pubhub_bot_reminder_lag_seconds",
    "Time from when a card fell due to when its reminder was posted",
    buckets=(1, 5, 15, 60, 300, 900, 3600, 21600),
)
