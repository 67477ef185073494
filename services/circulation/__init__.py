"""Borrowing, reserving, and what a patron has."""
