"""A typed, async client for Biblio, through DBC's adapter."""

from services.biblio.client import Biblio
from services.biblio.errors import SERVICE, BiblioRefusal, Forbidden, InputRejected, NotFound, TokenRejected
from services.biblio.models import (
    Acceptance,
    Decision,
    Loan,
    Material,
    MaterialType,
    Offer,
    OfferStatus,
    Organization,
    Period,
    Quota,
    Reason,
    Reservation,
    ReservationType,
    Rules,
    Sample,
    Status,
)

__all__ = [
    "SERVICE",
    "Acceptance",
    "Biblio",
    "BiblioRefusal",
    "Decision",
    "Forbidden",
    "InputRejected",
    "Loan",
    "Material",
    "MaterialType",
    "NotFound",
    "Offer",
    "OfferStatus",
    "Organization",
    "Period",
    "Quota",
    "Reason",
    "Reservation",
    "ReservationType",
    "Rules",
    "Sample",
    "Status",
    "TokenRejected",
]
