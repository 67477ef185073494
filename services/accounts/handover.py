"""Carries what a former card holds over to the one that replaces it, so that the patron loses nothing."""

from contextlib import suppress
from dataclasses import dataclass

from model.patrons import Card, Patron
from model.problems import Refused
from model.refusals import ABOUT_THE_ISBN
from services.accounts.patrons import Patrons
from services.clock import Clock
from services.lenders import LENDER_ERRORS, Lenders
from storage import auto_borrows, cards, memory, notices
from storage.database import Database


@dataclass(frozen=True)
class Handover:
    """Moves the wishlist and the choices about reservations from a former card to the current one."""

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
            with suppress(*LENDER_ERRORS):
                if patron.card and self.lenders.is_left(former) and not former.is_queue_matched:
                    await self._match_queue(former, patron.card)
        return await self.patrons.find(user_id) if patron.former_cards else patron

    async def _copy_wishlist(self, patron: Patron, former: Card) -> None:
        lender = self.lenders.current
        # With no card, the library has changed lender, and the new wishlist goes by the Slack user.
        card = patron.card or Card("", lender=lender.name, user_id=patron.user_id)
        copied = {item.isbn for item in await lender.wishlist(card)}
        for item in await self.lenders.of(former).wishlist(former):
            try:
                if item.isbn not in copied:
                    await lender.set_wished(card, item.isbn, wanted=True, title=item.title)
            except Refused as refused:
                if refused.refusal.reason not in ABOUT_THE_ISBN:
                    raise
        await cards.mark_handed_over(self.db, former, self.clock())

    async def _match_queue(self, former: Card, card: Card) -> None:
        """A reservation that was copied is the new lender's now, with what was chosen and told of it."""
        old = {each.isbn: each for each in await self.lenders.of(former).reservations(former)}
        copies = {each.isbn: each for each in await self.lenders.of(card).reservations(card)}
        moved = [isbn for isbn in old if isbn and isbn in copies]
        borrowed = {loan.isbn for loan in await self.lenders.of(card).loans(card)}
        chosen = await auto_borrows.of_card(self.db, former)
        for isbn in moved:
            if former.reservation_key(old[isbn]) in chosen:
                await auto_borrows.add(self.db, card, card.reservation_key(copies[isbn]), isbn)
        await notices.copy(
            self.db, former, card, {former.offer_key(old[x]): card.offer_key(copies[x]) for x in moved}
        )
        await auto_borrows.remove(self.db, former, chosen)
        await memory.mark_moved(self.db, former, {*moved, *borrowed.intersection(old)}, self.clock())
        await cards.mark_queue_matched(self.db, former)
