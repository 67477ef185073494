"""The support desk. Nothing that it returns holds a card number or a title."""

import asyncio
import re
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from enum import StrEnum

from services import books, typed_text
from services.books import Quota
from services.catalogue import Catalogue
from services.clock import Clock, month_of
from services.courier import DeliveryInDoubt, Kind, NotDelivered
from services.problems import TooManyLookups, card_of
from services.pubhub import LibraryProfile, Medium, Pubhub, errors
from services.upstream import UpstreamError, optional
from storage import audit, guesses, notices, patrons, refusals, tallies
from storage.database import Database
from storage.guesses import Lock
from storage.patrons import Patron

MOST_LOOKUPS = 30
LOOKUP_WINDOW = timedelta(minutes=10)
_SHOWN = 5


class Deed(StrEnum):
    LOOKUP = "lookup"
    LIFT_LOCK = "lift_lock"
    UNLINK = "unlink"


class Miss(StrEnum):
    SUPPORT_ID = "support_id"
    CARD = "card"


@dataclass(frozen=True)
class Finding:
    support_id: str | None
    user_id: str | None
    lock: Lock | None
    linked_at: datetime | None = None
    blocked: bool = False
    is_test_card: bool | None = None
    loans: tuple[Quota, ...] = ()
    reservations: tuple[Quota, ...] = ()
    failure: UpstreamError | None = None
    refusals: tuple[tuple[str, datetime], ...] = ()
    reminders: tuple[tuple[Kind, datetime], ...] = ()


@dataclass(frozen=True)
class Report:
    profile: LibraryProfile | None
    cards: int
    links: int
    loans: int
    reservations: int
    refusals: tuple[tuple[str, int], ...]
    latest: tuple[audit.Entry, ...]


class Support:
    """The caller has checked that `staff_id` is staff."""

    def __init__(self, db: Database, pubhub: Pubhub, catalogue: Catalogue, clock: Clock) -> None:
        self._db = db
        self._pubhub = pubhub
        self._catalogue = catalogue
        self._clock = clock

    async def look_up_person(self, staff_id: str, user_id: str) -> Finding:
        entry = await self._record(staff_id, Deed.LOOKUP)
        return await self._about(entry, await patrons.find(self._db, user_id))

    async def look_up(self, staff_id: str, text: str, *, expect_card: bool = False) -> Finding | Miss:
        """By support ID or card number. Six characters can be either, so a miss is not recorded by name."""
        typed = typed_text.tidy(text.strip("`*_ "))
        number = await patrons.spelling_of(self._db, typed, typed_text.card_number(typed))
        entry = await self._record(staff_id, Deed.LOOKUP)
        patron = await patrons.with_support_id(self._db, number) or await patrons.with_number(
            self._db, number
        )
        if patron:
            return await self._about(entry, patron)
        if re.fullmatch(r"[A-Za-z0-9]{6}", number) and not (expect_card or number.isdigit()):
            return Miss.SUPPORT_ID
        try:
            support_id = await self._pubhub.support_id(number)
        except errors.UnknownCard:
            return Miss.CARD
        await audit.complete(self._db, entry, support_id)
        lock = await guesses.lock_on(self._db, None, number, self._clock())
        return await self._with_usage(Finding(support_id, None, lock), number, ())

    async def lift_lock(self, staff_id: str, support_id: str, guess_id: int) -> str | None:
        """Returns who can now try again: the card's holder if it has one, or else whoever was guessing."""
        guessed = await guesses.who_and_what(self._db, guess_id)
        if guessed is None:
            return None
        user_id, number = guessed
        holder = await patrons.with_support_id(self._db, support_id)
        await self._record(staff_id, Deed.LIFT_LOCK, support_id or None)
        user_id = holder.user_id if holder else user_id
        await guesses.lift(self._db, user_id, number)
        return user_id

    async def unlink(self, staff_id: str, support_id: str, user_id: str) -> Patron | None:
        """Returns the former holder, or None when that person no longer holds the card."""
        holder = await patrons.with_support_id(self._db, support_id)
        if holder is None or holder.user_id != user_id:
            return None
        await self._record(staff_id, Deed.UNLINK, support_id)
        await patrons.erase(self._db, user_id)
        return holder

    async def report(self) -> Report:
        counts = await tallies.of_month(self._db, month_of(self._clock()))
        refused = {
            name.removeprefix(tallies.REFUSED): n for name, n in counts.items() if tallies.REFUSED in name
        }
        return Report(
            profile=await optional(self._pubhub.library_profile()),
            cards=await patrons.count_cards(self._db),
            links=counts.get(tallies.LINKS, 0),
            loans=counts.get(tallies.LOANS, 0),
            reservations=counts.get(tallies.RESERVATIONS, 0),
            refusals=tuple(sorted(refused.items())),
            latest=tuple(await audit.latest(self._db, 10)),
        )

    @asynccontextmanager
    async def help_request(self, patron: Patron, code: str) -> AsyncIterator[bool]:
        """True once for a refusal that this card has had. Post the request inside the block."""
        card = card_of(patron)
        is_first = await refusals.claim_help(self._db, card, code, self._clock())
        try:
            yield is_first
        except (NotDelivered, DeliveryInDoubt):  # The patron is told, and chooses whether to ask again.
            await refusals.withdraw_help(self._db, card, code)
            raise

    async def _record(self, staff_id: str, deed: Deed, support_id: str | None = None) -> int:
        now = self._clock()
        entry = audit.Entry(staff_id, deed, support_id, now)
        entry_id = await audit.record(self._db, entry, most=MOST_LOOKUPS, since=now - LOOKUP_WINDOW)
        if entry_id is None:
            raise TooManyLookups
        return entry_id

    async def _about(self, entry: int, patron: Patron) -> Finding:
        card = patron.card
        lock = await guesses.lock_on(self._db, patron.user_id, card.number if card else None, self._clock())
        if card is None:
            return Finding(None, patron.user_id, lock)
        await audit.complete(self._db, entry, card.support_id)
        sent = [
            (Kind(each.kind), each.sent_at) for each in await notices.of_card(self._db, card) if each.sent_at
        ]
        finding = Finding(
            card.support_id,
            patron.user_id,
            lock,
            card.linked_at,
            card.blocked,
            refusals=tuple((await refusals.of_card(self._db, card))[:_SHOWN]),
            reminders=tuple(sent[:_SHOWN]),
        )
        return await self._with_usage(finding, card.number, card.tags)

    async def _with_usage(self, finding: Finding, number: str, tags: tuple[str, ...]) -> Finding:
        try:
            profile, loans, reservations = await asyncio.gather(
                self._catalogue.profile(tags), self._pubhub.loans(number), self._pubhub.reservations(number)
            )
        except UpstreamError as error:
            return replace(finding, failure=error)
        now = self._clock()
        # Only the catalogue knows a reservation's medium.
        held = await self._catalogue.describe(
            [books.reserved(each) for each in reservations if each.is_active(now)]
        )
        counted = await self._catalogue.counted(loans.loans)
        counts = {medium: sum(book.medium is medium for book in held) for medium in Medium}
        return replace(
            finding,
            is_test_card=number in profile.test_cards,
            loans=tuple(books.loan_quota(medium, counted, profile, now) for medium in books.MEDIA),
            reservations=tuple(
                Quota(medium, count, profile.terms(medium).reservation_quota or None)
                for medium, count in counts.items()
                if count or medium in books.MEDIA
            ),
        )
