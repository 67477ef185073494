"""Proves that a card is a person's own, and links it to them."""

from dataclasses import dataclass
from datetime import datetime

from services import typed_text
from services.borchk import BorChk, BorChkRefusal, Status
from services.borchk.client import PATIENCE
from services.clock import Clock, month_of
from services.municipalities import Municipalities
from services.problems import NotResident, PinLocked, WrongPin
from services.pubhub import Pubhub
from services.upstream import UpstreamError, answer_within
from storage import guesses, invitations, patrons
from storage.database import Database
from storage.invitations import Invitation
from storage.patrons import Account, NewCard, Patron

_SUPPORT_ID_SECONDS = 6


@dataclass(frozen=True)
class Linked:
    patron: Patron
    former_holder: Patron | None


class Linking:
    def __init__(
        self, db: Database, borchk: BorChk, pubhub: Pubhub, municipalities: Municipalities, clock: Clock
    ) -> None:
        self._db = db
        self._borchk = borchk
        self._pubhub = pubhub
        self._municipalities = municipalities
        self._clock = clock

    async def prove(self, user_id: str, typed_card: str, typed_pin: str) -> NewCard:
        number, pin = typed_text.card_number(typed_card), typed_text.pin(typed_pin)
        spelling = await patrons.spelling_of(self._db, typed_text.tidy(typed_card), number)
        try:
            guess = await guesses.count(self._db, user_id, number, self._clock())
        except guesses.Locked as locked:
            raise PinLocked(locked.until) from None
        try:
            with answer_within(PATIENCE):
                borrower = await self._borchk.check_complex(spelling, pin)
        except UpstreamError as error:
            if isinstance(error, BorChkRefusal) and error.status is Status.BORROWER_NOT_FOUND:
                raise (
                    PinLocked(guess.locks_until) if guess.locks_until else WrongPin(guess.tries_left)
                ) from None
            await guesses.withdraw(self._db, guess)
            raise
        await guesses.forgive(self._db, user_id, number)
        if not self._municipalities.admit(borrower.municipality):
            raise NotResident
        # A card that Pubhub will not name is one that it will not lend to either.
        with answer_within(_SUPPORT_ID_SECONDS):
            support_id = await self._pubhub.support_id(spelling)
        return NewCard(self._borchk.library_code, support_id, borrower.blocked, spelling, borrower.privileges)

    async def link(self, user_id: str, account: Account, card: NewCard) -> Linked:
        now = self._clock()
        former_holder = await patrons.link(self._db, user_id, account, card, now, month_of(now))
        return Linked(await patrons.find(self._db, user_id), former_holder)

    async def locked_until(self, user_id: str) -> datetime | None:
        lock = await guesses.lock_on(self._db, user_id, None, self._clock())
        return lock.until if lock else None

    async def invite(self, invitation: Invitation) -> str:
        """A token for the link page."""
        return await invitations.issue(self._db, invitation, self._clock())

    async def invitation(self, token: str) -> Invitation | None:
        return await invitations.find(self._db, token, self._clock())

    async def spend(self, token: str) -> bool:
        return await invitations.spend(self._db, token, self._clock())
