"""A typed, async client for title search in DBC's FBI GraphQL API."""

from services.fbi.client import Fbi, FbiRefusal
from services.fbi.query import Edition, Hits, Work

__all__ = ["Edition", "Fbi", "FbiRefusal", "Hits", "Work"]
