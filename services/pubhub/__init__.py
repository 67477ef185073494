"""A typed, async client for Publizon's Pubhub library service."""

from services.pubhub import errors
from services.pubhub.client import Pubhub, version_in
from services.pubhub.errors import PubhubRefusal
from services.pubhub.models import (
    Availability,
    LibraryProfile,
    Loan,
    LoanList,
    LoanStatus,
    Medium,
    Product,
    Receipt,
    Reservation,
    ReservationStatus,
    Terms,
    WishlistItem,
)

__all__ = [
    "Availability",
    "LibraryProfile",
    "Loan",
    "LoanList",
    "LoanStatus",
    "Medium",
    "Product",
    "Pubhub",
    "PubhubRefusal",
    "Receipt",
    "Reservation",
    "ReservationStatus",
    "Terms",
    "WishlistItem",
    "errors",
    "version_in",
]
