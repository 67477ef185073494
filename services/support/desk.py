"""The support desk. Nothing that it returns holds a card number or a title."""

import asyncio
import re
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import Enum, auto

from model.books import Book
from model.catalogue import MEDIA, Medium
from model.patrons import Card, Patron
from model.problems import Refused, TooManyLookups, card_of
from model.quotas import Quota
from model.refusals import Reason, Refusal
from model.reminders import ReminderKind
from model.staff import PinLock, StaffAction, StaffLogEntry
from services import typed_text
from services.accounts.patrons import Patrons
from services.circulation.lists import Lists
from services.clock import Clock
from services.courier import DeliveryInDoubt, NotDelivered
from services.lenders import LENDER_ERRORS, Lenders, describe, refusal_with_code
from storage import audit, cards, guesses, notices, refusals
from storage.database import Database

MOST_LOOKUPS = 30
LOOKUP_WINDOW = timedelta(minutes=10)
_SHOWN = 5


class NotFound(Enum):
    """What a lookup took the text for, when it found no one."""

    SUPPORT_ID = auto()
    CARD = auto()
    ONLY_LOGINS = auto()  # The lender knows no one by card number.


@dataclass(frozen=True)
class Usage:
    """What one card has of its quotas, or why the lender cannot say."""

    is_test_card: bool | None = None
    loans: tuple[Quota, ...] = ()
    reservations: tuple[Quota, ...] = ()
    failure: Exception | None = None
    as_of: datetime | None = None  # Set when the counts are from memory.


@dataclass(frozen=True)
class PatronSummary:
    """What staff are shown of one patron."""

    support_id: str | None
    user_id: str | None
    lock: PinLock | None
    usage: Usage = Usage()
    linked_at: datetime | None = None
    blocked: bool = False
    refusals: tuple[tuple[Refusal, datetime], ...] = ()
    reminders: tuple[tuple[ReminderKind, datetime], ...] = ()
    is_login: bool = False
    former_support_ids: tuple[str, ...] = ()
    is_by_card_number: bool = False


class SupportDesk:
    """Looks patrons up for the staff, and acts on their cards.

    The caller has checked that `staff_id` is staff.
    """

    def __init__(self, db: Database, lenders: Lenders, lists: Lists, everyone: Patrons, clock: Clock) -> None:
        self._db = db
        self._lenders = lenders
        self._lists = lists
        self._patrons = everyone
        self._clock = clock

    async def look_up_person(self, staff_id: str, user_id: str) -> PatronSummary:
        entry = await self._record(staff_id, StaffAction.LOOKUP)
        return await self._summary(entry, user_id)

    async def look_up(
        self, staff_id: str, text: str, *, expect_card: bool = False
    ) -> PatronSummary | NotFound:
        """By support ID or card number. Six characters can be either, so a miss is not recorded by name."""
        typed = typed_text.tidy(text.strip("`*_ "))
        number = await cards.spelling_of(self._db, typed, typed_text.card_number(typed))
        entry = await self._record(staff_id, StaffAction.LOOKUP)
        if holder := await cards.holder_of_support_id(self._db, number):
            return await self._summary(entry, holder)
        if holder := await cards.holder_of_number(self._db, number):
            return replace(await self._summary(entry, holder), is_by_card_number=True)
        if re.fullmatch(r"[A-Za-z0-9]{6}", number) and not (expect_card or number.isdigit()):
            return NotFound.SUPPORT_ID
        if not self._lenders.current.abilities.takes_card_numbers:
            return NotFound.ONLY_LOGINS if expect_card or number.isdigit() else NotFound.SUPPORT_ID
        return await self._unlinked_card(entry, number)

    async def lift_lock(self, staff_id: str, support_id: str, guess_id: int) -> Patron | None:
        """Gives who can now try again: the card's holder if it has one, or else whoever was guessing."""
        guessed = await guesses.who_and_what(self._db, guess_id)
        if guessed is None:
            return None
        guesser, number = guessed
        await self._record(staff_id, StaffAction.LIFT_LOCK, support_id or None)
        user_id = await cards.holder_of_support_id(self._db, support_id) or guesser
        await guesses.lift(self._db, user_id, number)
        return await self._patrons.find(user_id)

    async def unlink(self, staff_id: str, support_id: str, user_id: str) -> Patron | None:
        """Gives the former holder, or None when that person no longer holds the card."""
        if await cards.holder_of_support_id(self._db, support_id) != user_id:
            return None
        holder = await self._patrons.find(user_id)
        await self._record(staff_id, StaffAction.UNLINK, support_id)
        await self._patrons.erase(user_id)
        return holder

    @asynccontextmanager
    async def help_request(self, patron: Patron, code: str) -> AsyncIterator[Refusal | None]:
        """Gives a refusal that this card has had, once. Post the request inside the block."""
        card = card_of(patron)
        is_first = await refusals.claim_help(self._db, card, code, self._clock())
        try:
            yield refusal_with_code(code) if is_first else None
        except (NotDelivered, DeliveryInDoubt):  # The patron is told, and chooses whether to ask again.
            await refusals.withdraw_help(self._db, card, code)
            raise

    async def _record(self, staff_id: str, action: StaffAction, support_id: str | None = None) -> int:
        now = self._clock()
        entry = StaffLogEntry(staff_id, action, support_id, now)
        entry_id = await audit.record(self._db, entry, most=MOST_LOOKUPS, since=now - LOOKUP_WINDOW)
        if entry_id is None:
            raise TooManyLookups
        return entry_id

    async def _unlinked_card(self, entry: int, number: str) -> PatronSummary | NotFound:
        lender = self._lenders.current
        card = Card(number, lender=lender.name)
        try:
            support_id = await lender.support_id(card)
        except Refused as refused:
            if refused.refusal.reason is Reason.CARD_REJECTED:
                return NotFound.CARD
            raise
        # The lender may hold the card and a login to be one account.
        if holder := await cards.holder_of_support_id(self._db, support_id):
            return await self._summary(entry, holder)
        await audit.complete(self._db, entry, support_id)
        lock = await guesses.lock_on(self._db, None, number, self._clock())
        return PatronSummary(support_id, None, lock, await self._usage(card), is_by_card_number=True)

    async def _summary(self, entry: int, user_id: str) -> PatronSummary:
        held = (await self._patrons.find(user_id)).cards
        number = next((card.number for card in held if not card.is_login), None)
        lock = await guesses.lock_on(self._db, user_id, number, self._clock())
        if not held:
            return PatronSummary(None, user_id, lock)
        card = held[0]
        await audit.complete(self._db, entry, card.support_id)
        refused = [(refusal_with_code(code), at) for code, at in await refusals.of_card(self._db, card)]
        told = [notice for each in held for notice in await notices.of_card(self._db, each)]
        sent = sorted(
            ((ReminderKind(x.kind), x.sent_at) for x in told if x.sent_at), key=lambda x: x[1], reverse=True
        )
        return PatronSummary(
            support_id=card.support_id,
            user_id=user_id,
            lock=lock,
            usage=await self._usage(card) if self._lenders.can_read(card) else Usage(),
            linked_at=card.linked_at,
            blocked=card.blocked,
            refusals=tuple(refused[:_SHOWN]),
            reminders=tuple(sent[:_SHOWN]),
            is_login=card.is_login,
            former_support_ids=tuple(each.support_id for each in held[1:]),
        )

    async def _usage(self, card: Card) -> Usage:
        lender = self._lenders.of(card)
        try:
            profile, loans, reservations = await asyncio.gather(
                lender.profile(card), self._lists.loans(card), self._lists.reservations(card)
            )
            if loans.as_of:
                quotas = _counted([loan.medium for loan in loans.items], lambda _: None)
            else:
                quotas = await lender.quotas(card, loans.items)
        except LENDER_ERRORS as error:
            return Usage(failure=error)
        # Only the catalogue knows a reservation's medium.
        reserved = await describe(lender, card, [Book.reserved(each) for each in reservations.items])
        queues = _counted(
            [book.medium for book in reserved], lambda medium: profile.terms(medium).reservation_quota
        )
        is_test_card = card.number in profile.test_cards if lender.abilities.takes_card_numbers else None
        return Usage(is_test_card, quotas, queues, as_of=loans.as_of)


def _counted(media: list[Medium], limit_for: Callable[[Medium], int | None]) -> tuple[Quota, ...]:
    shown = [medium for medium in Medium if medium in MEDIA or medium in media]
    return tuple(Quota(medium, media.count(medium), limit_for(medium) or None) for medium in shown)
