"""Which lender is asked."""

from model.patrons import Card
from model.refusals import BLOCKED, Refusal
from services.lenders import pubhub_refusals
from services.lenders.protocol import Lender


class Lenders:
    """The lenders that this installation is set up for."""

    def __init__(self, current: Lender, *former: Lender) -> None:
        self.current = current  # New loans and reservations go here.
        self.all = (current, *former)
        self._by_name = {lender.name: lender for lender in self.all}

    def of(self, card: Card | None) -> Lender:
        """The lender that holds this card's loans, or for a visitor the current one."""
        return self._by_name[card.lender] if card else self.current

    def can_read(self, card: Card) -> bool:
        """False for a card at a lender that has been taken out of the settings."""
        return card.lender in self._by_name


def refusal_with_code(code: str) -> Refusal:
    """The refusal that was stored under this code."""
    return BLOCKED if code == BLOCKED.code else pubhub_refusals.with_code(code)
