"""Proves by its PIN that a library card is a person's own."""

from model.patrons import Card
from model.problems import NotResident, PinLocked, WrongPin
from services import typed_text
from services.accounts.municipalities import Municipalities
from services.borchk import BorChk, BorChkRefusal, Borrower, Status
from services.borchk.client import PATIENCE
from services.clock import Clock
from services.upstream import Unavailable, UpstreamError, answer_within
from storage import cards, guesses
from storage.database import Database


class CardCheck:
    """Checks a card's PIN with the library, and limits the guesses."""

    def __init__(self, db: Database, borchk: BorChk, municipalities: Municipalities, clock: Clock) -> None:
        self.library_code = borchk.library_code
        self._db = db
        self._borchk = borchk
        self._municipalities = municipalities
        self._clock = clock

    async def prove(self, user_id: str, typed_number: str, typed_pin: str) -> Card:
        """The card, if the PIN is right and its holder may borrow here. A wrong PIN counts towards a lock."""
        number, pin = typed_text.card_number(typed_number), typed_text.pin(typed_pin)
        spelling = await cards.spelling_of(self._db, typed_text.tidy(typed_number), number)
        guess = await guesses.count(self._db, user_id, number, self._clock())
        try:
            borrower = await self._ask(spelling, pin)
        except (UpstreamError, NotResident):
            await guesses.withdraw(self._db, guess)
            raise
        if borrower is None:
            raise PinLocked(guess.locks_until) if guess.locks_until else WrongPin(guess.tries_left)
        await guesses.forgive(self._db, user_id, number)
        if not self._municipalities.admit(borrower.municipality):
            raise NotResident
        return Card(spelling, blocked=borrower.blocked, tags=borrower.privileges)

    async def _ask(self, number: str, pin: str) -> Borrower | None:
        """None for a wrong PIN, which looks the same as an unknown card."""
        try:
            with answer_within(PATIENCE):
                return await self._borchk.check_complex(number, pin)
        except BorChkRefusal as refusal:
            match refusal.status:
                case Status.BORROWER_NOT_FOUND:
                    return None
                case Status.NOT_IN_MUNICIPALITY:
                    raise NotResident from None
                case Status.SERVICE_UNAVAILABLE:
                    raise Unavailable(refusal.service, refusal.reason) from None
            raise
