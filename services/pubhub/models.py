"""What Pubhub returns. Most of it is the library's own words, and is defined in `model`."""

from dataclasses import dataclass

from model.books import Availability, LoanStatus, WishlistItem
from model.catalogue import Medium, Product
from model.loans import Loan, Receipt, Reservation, ReservationStatus
from model.quotas import LibraryProfile, Terms

__all__ = [
    "Availability",
    "LibraryProfile",
    "Loan",
    "LoanList",
    "LoanStatus",
    "Medium",
    "Product",
    "Receipt",
    "Reservation",
    "ReservationStatus",
    "Terms",
    "WishlistItem",
]


@dataclass(frozen=True)
class LoanList:
    """A card's loans, and its support ID."""

    loans: tuple[Loan, ...]
    support_id: str | None
