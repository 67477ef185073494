"""Which lender is asked."""

from model.patrons import Card
from model.refusals import BLOCKED, Refusal
from services.lenders import pubhub_refusals
from services.lenders.protocol import Lender


class Lenders:
    """The lenders that this installation is set up for."""

    def __init__(self, current: Lender) -> None:
        self.current = current
        self.all = (current,)

    def of(self, card: Card | None) -> Lender:
        """The lender that holds this card's loans, or for a visitor the one that new loans go to."""
        return self.current


def refusal_with_code(code: str) -> Refusal:
    """The refusal that was stored under this code."""
    return BLOCKED if code == BLOCKED.code else pubhub_refusals.with_code(code)
