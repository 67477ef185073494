"""The one seam between what a patron does and whoever lends the books."""

from services.lenders.protocol import LENDER_ERRORS, Abilities, Lender, describe, or_none
from services.lenders.registry import Lenders, refusal_with_code

__all__ = ["LENDER_ERRORS", "Abilities", "Lender", "Lenders", "describe", "or_none", "refusal_with_code"]
