"""What is stored about a person: finding it, changing it, handing it over and erasing it."""

import re
from dataclasses import replace
from typing import Any

from services import typed_text
from services.clock import Clock
from services.problems import BadInput, Mistake
from services.pubhub import Pubhub, errors
from services.upstream import UpstreamError
from storage import events, export, patrons, schedule
from storage.database import Database
from storage.patrons import Account, Card, Patron, Preferences

LEAD_DAYS = (14, 7, 5, 3, 2, 1)


class Accounts:
    def __init__(self, db: Database, pubhub: Pubhub, clock: Clock) -> None:
        self._db = db
        self._pubhub = pubhub
        self._clock = clock

    async def patron(self, user_id: str) -> Patron:
        return await patrons.find(self._db, user_id)

    async def follow(self, patron: Patron, account: Account | None) -> Patron:
        """Keep up with a change of time zone or language, a deactivation or a return."""
        if not (patron.is_stored and account):
            return patron
        account = replace(account, locale=account.locale or patron.account.locale)  # Events can lack it.
        if account != patron.account:
            await patrons.note_account(self._db, patron.user_id, account, self._clock())
            if patron.card:
                await self._replan(patron.card)
        return replace(patron, account=account)

    async def save(self, patron: Patron, typed: Preferences) -> Patron:
        """Store the settings, and pass new contact details on to the reservations that Pubhub holds."""
        old, new = patron.preferences, _checked(typed)
        must_send = old.contact_unsent or (old.email, old.phone) != (new.email, new.phone)
        new = replace(new, contact_unsent=must_send)
        await patrons.save_preferences(self._db, patron.user_id, new)
        if patron.card:
            await self._replan(patron.card)
            try:
                was_sent = must_send and await self._send_contact(patron.card, new)
            except BadInput:  # What Pubhub rejects here would make it refuse every reservation.
                await patrons.save_preferences(self._db, patron.user_id, old)
                raise
            if was_sent:
                new = replace(new, contact_unsent=False)
                await patrons.save_preferences(self._db, patron.user_id, new)
        return replace(patron, preferences=new)

    async def choose_language(self, patron: Patron, language: str) -> Patron:
        preferences = replace(patron.preferences, language=language)
        await patrons.save_preferences(self._db, patron.user_id, preferences)
        return replace(patron, preferences=preferences)

    async def export(self, patron: Patron) -> dict[str, list[dict[str, Any]]]:
        return await export.about(self._db, patron)

    async def erase(self, user_id: str) -> None:
        await patrons.erase(self._db, user_id)

    async def is_new_event(self, event_id: str) -> bool:
        return await events.is_new(self._db, event_id, self._clock())

    async def _replan(self, card: Card) -> None:
        await self._db.change(schedule.wake(card.id, self._clock(), loans=True, reservations=True))

    async def _send_contact(self, card: Card, contact: Preferences) -> bool:
        try:
            for reservation in await self._pubhub.reservations(card.number):
                if reservation.isbn and reservation.is_active(self._clock()):
                    await self._pubhub.update_reservation(
                        reservation.isbn, card.number, email=contact.email, phone=contact.phone
                    )
        except errors.InvalidEmail:
            raise BadInput(Mistake.EMAIL) from None
        except errors.InvalidPhone:
            raise BadInput(Mistake.PHONE) from None
        except UpstreamError:
            return False
        return True


def _checked(typed: Preferences) -> Preferences:
    email = typed_text.tidy(typed.email).removeprefix("mailto:")
    # Pubhub takes exactly eight digits.
    phone = re.sub(r"^(?:\+|00)?45(?=[0-9]{8}$)", "", re.sub(r"[-. ()]", "", typed_text.tidy(typed.phone)))
    is_wrong = {
        Mistake.EMAIL: email
        and not re.fullmatch(r"[^@\s<>,;]{1,64}@(?:[\w-]{1,63}\.){1,6}[\w-]{2,63}", email),
        Mistake.PHONE: phone and not re.fullmatch(r"[0-9]{8}", phone),
        Mistake.LEAD_DAYS: typed.loan_reminders and not typed.lead_days,
    }
    if mistakes := [mistake for mistake, found in is_wrong.items() if found]:
        raise BadInput(*mistakes)
    return replace(typed, email=email, phone=phone, lead_days=tuple(sorted(typed.lead_days, reverse=True)))
