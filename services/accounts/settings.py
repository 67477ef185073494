"""A patron's settings."""

import re
from dataclasses import replace

from model.patrons import Card, Patron, Preferences
from model.problems import BadInput, Mistake, Refused
from model.refusals import Reason
from services import typed_text
from services.clock import Clock
from services.lenders import Lenders
from services.upstream import UpstreamError
from storage import patrons, schedule
from storage.database import Database

_EMAIL = re.compile(r"[^@\s<>,;]{1,64}@(?:[\w-]{1,63}\.){1,6}[\w-]{2,63}")
_MISTAKES = {Reason.EMAIL_REJECTED: Mistake.EMAIL, Reason.PHONE_REJECTED: Mistake.PHONE}


class PatronSettings:
    """Saves a patron's settings, and passes their contact details on to the lender."""

    def __init__(self, db: Database, lenders: Lenders, clock: Clock) -> None:
        self._db = db
        self._lenders = lenders
        self._clock = clock

    async def choose_language(self, patron: Patron, language: str) -> Patron:
        return await self._store(patron, replace(patron.preferences, language=language))

    async def save(self, patron: Patron, typed: Preferences) -> Patron:
        """Store the settings, and pass new contact details on to the reservations that the lender holds."""
        old, new = patron.preferences, _checked(typed)
        must_send = old.contact_unsent or (old.email, old.phone) != (new.email, new.phone)
        saved = await self._store(patron, replace(new, contact_unsent=must_send))
        await self._db.change(schedule.wake_patron(patron.user_id, self._clock()))
        if not (must_send and patron.card):
            return saved
        try:
            sent = [
                await self._send_contact(card, new) for card in patron.cards if self._lenders.can_read(card)
            ]
        except BadInput:  # What the lender rejects here would make it refuse every reservation.
            await self._store(patron, old)
            raise
        return await self._store(patron, new) if all(sent) else saved

    async def _store(self, patron: Patron, preferences: Preferences) -> Patron:
        await patrons.save_preferences(self._db, patron.user_id, preferences)
        return replace(patron, preferences=preferences)

    async def _send_contact(self, card: Card, contact: Preferences) -> bool:
        try:
            await self._lenders.of(card).update_contact(card, contact)
        except Refused as refused:
            if refused.refusal.reason in _MISTAKES:
                raise BadInput(_MISTAKES[refused.refusal.reason]) from None
            return False
        except UpstreamError:
            return False
        return True


def _checked(typed: Preferences) -> Preferences:
    email = typed_text.tidy(typed.email).removeprefix("mailto:")
    digits = re.sub(r"[-. ()]", "", typed_text.tidy(typed.phone))
    phone = re.sub(r"^(?:\+|00)?45(?=[0-9]{8}$)", "", digits)
    mistakes = []
    if email and not _EMAIL.fullmatch(email):
        mistakes.append(Mistake.EMAIL)
    if phone and not re.fullmatch(r"[0-9]{8}", phone):
        mistakes.append(Mistake.PHONE)
    if typed.loan_reminders and not typed.lead_days:
        mistakes.append(Mistake.LEAD_DAYS)
    if mistakes:
        raise BadInput(*mistakes)
    return replace(typed, email=email, phone=phone, lead_days=tuple(sorted(typed.lead_days, reverse=True)))
