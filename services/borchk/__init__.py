"""A typed, async client for DBC's BorChk 3.1, which checks a library card and its PIN."""

from services.borchk.client import BorChk, BorChkRefusal, Borrower, Status

__all__ = ["BorChk", "BorChkRefusal", "Borrower", "Status"]
