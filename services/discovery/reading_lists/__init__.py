"""Reads the to-read shelf out of an export from Goodreads, StoryGraph, LibraryThing or BookWyrm."""

from services.discovery.reading_lists.errors import Cause, UnreadableList
from services.discovery.reading_lists.reader import MOST_BOOKS, MOST_BYTES, WantedBook, read_file

__all__ = ["MOST_BOOKS", "MOST_BYTES", "Cause", "UnreadableList", "WantedBook", "read_file"]
