"""What the library's staff can do, and what they are told."""
