"""Finding a book, and what to read next."""
