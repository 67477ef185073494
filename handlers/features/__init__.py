"""One module for each feature. Each owns a router, and they are all listed here."""

from handlers.features import (
    importing,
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
    watching,
)

_FEATURES = (
    importing,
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
    watching,
)

ROUTES = {name: route for feature in _FEATURES for name, route in feature.router.items()}
