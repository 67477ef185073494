"""Carries what a former card holds over to the one that replaces it, so that the patron loses nothing."""

from contextlib import suppress
from dataclasses import dataclass

from model.patrons import Card, Patron
from model.problems import Refused
from model.refusals import Reason
from services.accounts.patrons import Patrons
from services.clock import Clock
from services.lenders import LENDER_ERRORS, Lenders
from storage import cards
from storage.database import Database

_ABOUT_THE_TITLE = (Reason.UNKNOWN_ISBN, Reason.NOT_OFFERED, Reason.OUTSIDE_AGREEMENT)


@dataclass(frozen=True)
class Handover:
    db: Database
    lenders: Lenders
    patrons: Patrons
    clock: Clock

    async def carry_over(self, user_id: str) -> Patron:
        """Do what has not been done, and give the patron afterwards. What fails waits for the next call."""
        patron = await self.patrons.find(user_id)
        for former in filter(self.lenders.can_read, patron.former_cards):
            with suppress(*LENDER_ERRORS):
                if former.handed_over_at is None:
                    await self._copy_wishlist(patron, former)
        return await self.patrons.find(user_id) if patron.former_cards else patron

    async def _copy_wishlist(self, patron: Patron, former: Card) -> None:
        lender, card = self.lenders.current, patron.card
        if card is None:
            return
        copied = {item.isbn for item in await lender.wishlist(card)}
        for item in await self.lenders.of(former).wishlist(former):
            try:
                if item.isbn not in copied:
                    await lender.set_wished(card, item.isbn, wanted=True)
            except Refused as refused:
                if refused.refusal.reason not in _ABOUT_THE_TITLE:
                    raise
        await cards.mark_handed_over(self.db, former, self.clock())
