"""Answers which books on a reading list can be borrowed now, and puts the chosen ones on the wishlist."""
