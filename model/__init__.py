"""The library's own words: patron, card, book, loan, reservation, quota, refusal. No I/O."""
