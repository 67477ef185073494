"""One check of one card, under a lease: read what is needed, send what is due, set the next check."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial
from typing import TypeVar

from services import books, metrics
from services.accounts import Accounts
from services.books import Book
from services.catalogue import Catalogue
from services.clock import Clock, month_of
from services.courier import Courier, Kind, NotDelivered, Reminder
from services.incidents import Incidents
from services.lending import Lending
from services.pubhub import Loan, Pubhub, Reservation, errors
from services.reminders import plan, polling
from services.reminders.outbox import Outbox
from services.reminders.pacing import Pacer
from services.reminders.plan import Stage
from services.reminders.quiet import QuietHours
from services.shelves import Shelves
from services.upstream import UpstreamError, optional
from storage import auto_borrows, intents, schedule
from storage.database import Database
from storage.intents import Intent
from storage.notices import NewNotice

T = TypeVar("T")


@dataclass(frozen=True)
class Means:
    db: Database
    pubhub: Pubhub
    catalogue: Catalogue
    lending: Lending
    shelves: Shelves
    accounts: Accounts
    incidents: Incidents
    courier: Courier
    pacer: Pacer
    clock: Clock


class Visit:
    def __init__(self, means: Means, claim: schedule.Claim) -> None:
        self.has_failed = False
        self.has_sent = False
        self._has_borrowed = False
        self._means = means
        self._claim = claim
        self._card = claim.card
        self._patron = claim.patron
        self._outbox = Outbox(means.db, means.courier, claim, means.clock)
        self._now = means.clock()
        # A list is None until it has been read: a failed read is not an empty shelf.
        self._loans: tuple[Loan, ...] | None = None
        self._reservations: tuple[Reservation, ...] | None = None
        self._loans_due = claim.loans_due_at
        self._reservations_due = claim.reservations_due_at
        self._intents: list[Intent] = []

    async def run(self) -> None:
        if self._patron.account.deactivated and not await self._is_still_here():
            later = self._slot(polling.IDLE)
            await schedule.release(self._means.db, self._claim, later, later, later)
            return
        await self._outbox.load()
        if self._claim.has_intents:
            self._intents = await intents.untold(self._means.db, self._card)
        await self._read(due_by=self._now)
        if self._due() and await self._is_still_here():
            await self._read(due_by=self._now + plan.TOGETHER)
            await self._send(self._due())
        await self._close_told_intents()
        await self._release()
        if self._has_borrowed:
            await self._means.courier.redraw_home(
                self._patron, await self._means.shelves.whole(self._patron, {})
            )

    async def _read(self, due_by: datetime) -> None:
        """Read the lists that are due by then, and all that is needed to tell how a loan went."""
        pubhub, number = self._means.pubhub, self._card.number
        if (
            self._reservations is None
            and not self.has_failed
            and (self._reservations_due <= due_by or self._owed())
        ):
            self._reservations = await self._ask(lambda: pubhub.reservations(number))
            if self._reservations is not None:
                self._reservations_due = self._slot(polling.period_for(self._reservations, self._now))
                await self._borrow_as_asked(self._reservations)
        if self._loans is None and (self._loans_due <= due_by or self._owed()):
            if found := await self._ask(lambda: pubhub.loans(number)):
                self._loans, self._loans_due = found.loans, self._slot(polling.IDLE)
                self._intents = [await self._settled(intent) for intent in self._intents]
            else:
                self._loans_due = self._slot(polling.AFTER_FAILURE)

    async def _ask(self, call: Callable[[], Awaitable[T]]) -> T | None:
        try:
            async with self._means.pacer.turn():
                return await call()
        except UpstreamError as error:
            self.has_failed = True
            await self._means.incidents.note_failure(error)
            return None

    async def _borrow_as_asked(self, reservations: tuple[Reservation, ...]) -> None:
        if not self._claim.has_auto_borrows:
            return
        db, card = self._means.db, self._card
        active = {
            books.reservation_key(card, each): each for each in reservations if each.is_active(self._now)
        }
        asked = await auto_borrows.of_card(db, card)
        await auto_borrows.remove(db, card, asked - active.keys())
        for key in asked & active.keys():
            isbn = active[key].isbn
            if not isbn or active[key].is_queued or not await self._is_still_here():
                continue
            if await self._ask(partial(self._borrow, key, isbn)):
                self._loans, self._has_borrowed = None, True
                self._intents = await intents.untold(db, card)
                self._now = self._means.clock()
            else:
                self._reservations_due = self._slot(polling.AFTER_FAILURE)

    async def _borrow(self, key: str, isbn: str) -> bool:
        await self._means.lending.borrow_unattended(self._card, isbn)
        await auto_borrows.remove(self._means.db, self._card, [key])
        return True

    async def _settled(self, intent: Intent) -> Intent:
        if intent.result or not intent.settle_at or intent.settle_at > self._now:
            return intent
        result = intents.MADE if self._loan_of(intent.isbn) else intents.NOT_MADE
        await intents.decide(self._means.db, intent, result, self._now)
        return replace(intent, result=result)

    def _owed(self) -> bool:
        """Whether a loan must be settled, or its outcome told, now."""
        return any(self._time_to_tell(intent) <= self._now for intent in self._intents)

    def _time_to_tell(self, intent: Intent) -> datetime:
        """Someone who clicked is awake. What was done for them can wait for the morning."""
        morning = self._quiet.end_after(self._now) if intent.automatic and intent.result else None
        return morning or intent.settle_at or self._now

    def _due(self) -> list[Stage]:
        stages = plan.due(self._loan_stages() + self._reservation_stages(), self._quiet, self._now)
        decided = [each for each in self._intents if each.result and self._loans is not None]
        outcomes = [
            self._outcome(each) for each in decided if stages or self._time_to_tell(each) <= self._now
        ]
        return stages + plan.unsent(outcomes, self._outbox.told)

    def _loan_stages(self) -> list[Stage]:
        stages = plan.of_loans(
            self._loans or (), self._card, self._patron.preferences, self._quiet, self._now
        )
        return plan.unsent(stages, self._outbox.told)

    def _reservation_stages(self) -> list[Stage]:
        taken = {intent.isbn for intent in self._intents if intent.result in (None, intents.MADE)}
        waiting = [each for each in self._reservations or () if each.isbn not in taken]
        stages = plan.of_reservations(waiting, self._card, self._patron.preferences, self._quiet, self._now)
        return plan.unsent(stages, self._outbox.told)

    def _outcome(self, intent: Intent) -> Stage:
        loan = self._loan_of(intent.isbn)
        title = next((each.title for each in self._reservations or () if each.isbn == intent.isbn), None)
        book = books.on_loan(loan) if loan else Book(intent.isbn, title=title)
        kind = Kind.BORROWED if loan or intent.result == intents.MADE else Kind.NOT_BORROWED
        code = None if kind is Kind.BORROWED or intent.result == intents.NOT_MADE else intent.result
        notice = NewNotice(self._card.key(intent.attempt), 0, kind, self._now + plan.UNDATED_FOR)
        return Stage(notice, Reminder(kind, book, code), self._now)

    def _loan_of(self, isbn: str) -> Loan | None:
        return next(
            (each for each in self._loans or () if each.isbn == isbn and each.is_active(self._now)), None
        )

    async def _send(self, stages: list[Stage]) -> None:
        if not stages:
            return
        stages = [await self._described(stage) for stage in stages]
        if (until := self._means.pacer.no_posts_until) and (
            wait := until - self._means.clock()
        ) > timedelta():
            raise NotDelivered("paused", wait)
        await self._outbox.send(self._patron, stages)
        self.has_sent = True
        metrics.REMINDER_LAG.observe((self._means.clock() - self._claim.due_since).total_seconds())

    async def _described(self, stage: Stage) -> Stage:
        """Only the catalogue knows a reservation's medium, or the name of a loan that was not made."""
        reminder = stage.reminder
        if reminder.book.receipt is None:
            async with self._means.pacer.turn():
                product = await optional(self._means.catalogue.product(reminder.book.isbn))
            reminder = replace(reminder, book=reminder.book.described_by(product))
        if reminder.refusal_code == str(errors.LoanQuotaReached.code):
            quota = books.loan_quota(
                reminder.book.medium, await self._means.catalogue.counted(self._loans or ()), None, self._now
            )
            reminder = replace(reminder, frees_at=quota.frees_at)
        return replace(stage, reminder=reminder)

    async def _close_told_intents(self) -> None:
        if self._outbox.has_doubts:
            return
        for intent in list(self._intents):
            if intent.result and self._card.key(intent.attempt) in self._outbox.told:
                await intents.close(self._means.db, intent, intent.result, self._now, month_of(self._now))
                self._intents.remove(intent)

    async def _release(self) -> None:
        retry = self._slot(polling.AFTER_FAILURE)

        def soonest(*times: datetime | None) -> datetime:
            return min(time if time > self._now else retry for time in times if time)

        loans = soonest(self._loans_due, plan.next_time(self._loan_stages(), self._quiet, self._now))
        reservations = soonest(
            self._reservations_due, plan.next_time(self._reservation_stages(), self._quiet, self._now)
        )
        if self._outbox.has_doubts:
            loans, reservations = min(loans, retry), min(reservations, retry)
        other = soonest(loans, *map(self._time_to_tell, self._intents))
        await schedule.release(self._means.db, self._claim, loans, reservations, other)

    async def _is_still_here(self) -> bool:
        """Ask Slack about the person, which is done only when there is something to do for them."""
        account = await self._means.courier.account(self._patron.user_id)
        self._patron = await self._means.accounts.follow(self._patron, account)
        return not self._patron.account.deactivated

    @property
    def _quiet(self) -> QuietHours:
        return QuietHours.of(self._patron)

    def _slot(self, period: timedelta) -> datetime:
        return polling.next_slot(self._card.id, period, self._now)
