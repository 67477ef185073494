"""A typed, async client for the library catalogue in DBC's FBI GraphQL API."""

from model.works import Edition, Hits, Kind, NextInSeries, SeriesPlace, Work
from services.fbi.client import Fbi
from services.fbi.errors import FbiRefusal

__all__ = ["Edition", "Fbi", "FbiRefusal", "Hits", "Kind", "NextInSeries", "SeriesPlace", "Work"]
