"""Links a card that has been proved to the person who proved it."""

from dataclasses import dataclass, replace
from datetime import datetime

from model.patrons import Card, Invitation, Patron
from services.accounts.card_check import CardCheck
from services.accounts.patrons import Patrons
from services.clock import Clock, month_of
from services.lenders import Lenders
from services.upstream import answer_within
from storage import guesses, invitations, patrons
from storage.database import Database

_SUPPORT_ID_SECONDS = 6


@dataclass(frozen=True)
class Linked:
    patron: Patron
    former_holder: Patron | None


class Linking:
    def __init__(
        self, db: Database, card_check: CardCheck, lenders: Lenders, everyone: Patrons, clock: Clock
    ) -> None:
        self._db = db
        self._card_check = card_check
        self._lenders = lenders
        self._patrons = everyone
        self._clock = clock

    async def prove(self, user_id: str, typed_number: str, typed_pin: str) -> Card:
        """The card with its support ID. One that the lender will not name, it will not lend to either."""
        card = await self._card_check.prove(user_id, typed_number, typed_pin)
        with answer_within(_SUPPORT_ID_SECONDS):
            return replace(card, support_id=await self._lenders.of(card).support_id(card))

    async def link(self, patron: Patron, card: Card) -> Linked:
        """Make it the patron's card, and no one else's."""
        now, library_code = self._clock(), self._card_check.library_code
        former_holder = await patrons.link(self._db, patron, card, library_code, now, month_of(now))
        return Linked(await self._patrons.find(patron.user_id), former_holder)

    async def locked_until(self, user_id: str) -> datetime | None:
        lock = await guesses.lock_on(self._db, user_id, None, self._clock())
        return lock.until if lock else None

    async def invite(self, invitation: Invitation) -> str:
        """A token for the link page."""
        return await invitations.issue(self._db, invitation, self._clock())

    async def invitation(self, token: str) -> Invitation | None:
        return await invitations.find(self._db, token, self._clock())

    async def spend(self, token: str) -> bool:
        """Use the token up. False if someone was quicker."""
        return await invitations.spend(self._db, token, self._clock())
