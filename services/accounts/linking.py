"""Links a card or a login that has been proved to the person who proved it."""

from dataclasses import dataclass, replace
from datetime import datetime

from model.patrons import Card, Invitation, Patron
from model.problems import OutOfDate
from services.accounts.card_check import CardCheck
from services.accounts.handover import Handover
from services.accounts.patrons import Patrons
from services.clock import Clock, month_of
from services.lenders import Lenders
from services.upstream import answer_within
from storage import cards, guesses, invitations
from storage.database import Database

_SUPPORT_ID_SECONDS = 6
_HANDOVER_SECONDS = 4  # What is left then is done at the card's next visit.


@dataclass(frozen=True)
class Linked:
    """The patron with their new card, and those who held it before."""

    patron: Patron
    former_holders: tuple[Patron, ...]


@dataclass(frozen=True)
class Linking:
    """Proves and links cards, and issues the addresses of the link page."""

    db: Database
    card_check: CardCheck | None  # None where only the login links.
    lenders: Lenders
    patrons: Patrons
    handover: Handover
    clock: Clock

    async def prove(self, user_id: str, typed_number: str, typed_pin: str) -> Card:
        """The card with its support ID. One that the lender will not name, it will not lend to either."""
        if self.card_check is None:
            raise OutOfDate
        lender = self.lenders.current
        card = replace(await self.card_check.prove(user_id, typed_number, typed_pin), lender=lender.name)
        with answer_within(_SUPPORT_ID_SECONDS):
            return replace(card, support_id=await lender.support_id(card))

    async def link(self, patron: Patron, card: Card) -> Linked:
        """Make it the patron's card, and no one else's. Their addresses of the link page are spent."""
        now, user_id = self.clock(), patron.user_id
        issuer = (
            self.card_check.library_code if self.card_check and not card.is_login else f"login:{card.lender}"
        )
        former_holders = await cards.link(self.db, patron, card, issuer, now, month_of(now))
        await invitations.spend_all(self.db, user_id)
        with answer_within(_HANDOVER_SECONDS):
            linked = await self.handover.carry_over(user_id)
        return Linked(linked, tuple([await self.patrons.find(holder) for holder in former_holders]))

    async def locked_until(self, user_id: str) -> datetime | None:
        lock = await guesses.lock_on(self.db, user_id, None, self.clock())
        return lock.until if lock else None

    async def invite(self, patron: Patron, invitation: Invitation, *, may_renew: bool) -> str:
        """A token for the link page. With `may_renew`, someone who has logged in before just renews that."""
        is_renewal = may_renew and any(card.is_login for card in patron.cards)
        return await invitations.issue(self.db, replace(invitation, is_renewal=is_renewal), self.clock())

    async def invitation(self, token: str) -> Invitation | None:
        return await invitations.find(self.db, token, self.clock())

    async def spend(self, token: str) -> bool:
        """Use the token up. False if someone was quicker."""
        return await invitations.spend(self.db, token, self.clock())
