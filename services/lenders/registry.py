"""Which lender is asked."""

from dataclasses import replace

from model.patrons import Card, Patron
from model.refusals import BLOCKED, Refusal
from services.lenders import biblio_refusals, pubhub_refusals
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

    def is_left(self, card: Card) -> bool:
        """Whether the card is at a lender that the library has left."""
        return card.lender != self.current.name

    def arrange(self, patron: Patron) -> Patron:
        """The patron with a card at the current lender as their card, and all others as former."""
        card = next((each for each in patron.cards if not self.is_left(each)), None)
        if card is patron.card:
            return patron
        return replace(
            patron, card=card, former_cards=tuple(each for each in patron.cards if each is not card)
        )


def refusal_with_code(code: str) -> Refusal:
    """The refusal that was stored under this code."""
    if code == BLOCKED.code:
        return BLOCKED
    return pubhub_refusals.with_code(code) if code.isdigit() else biblio_refusals.with_code(code)
