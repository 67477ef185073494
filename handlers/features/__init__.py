"""One module for each feature. Each owns a router, and they are all listed here."""

from handlers.features import (
    lending,
    linking,
    privacy,
    reserving,
    search,
    settings,
    sharing,
    shelf,
    support,
    talking,
)

ROUTES = {
    name: route
    for feature in (lending, linking, privacy, reserving, search, settings, sharing, shelf, support, talking)
    for name, route in feature.router.items()
}
