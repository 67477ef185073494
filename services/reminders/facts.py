"""What one visit to one card knows."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta

from model.loans import Loan, Reservation
from model.patrons import Card, Patron
from model.reminders import Reminder
from model.watches import Watch
from services.reminders import polling
from services.reminders.quiet import QuietHours
from storage.intents import Intent


@dataclass(frozen=True)
class Facts:
    """A list is None until it has been read: a failed read is not an empty shelf."""

    patron: Patron
    card: Card
    now: datetime
    loans_due: datetime
    reservations_due: datetime
    told: Mapping[str, int]  # The most urgent stage that has gone out, by subject.
    has_doubts: bool  # A message may or may not be in Slack. It counts as told until Slack can say.
    intents: tuple[Intent, ...]  # The attempts to borrow whose outcome the patron has not heard.
    asked_to_log_in_at: datetime | None
    is_left: bool  # The card is at a lender that the library has left.
    can_be_read: bool  # That lender is still in the settings.
    has_lapsed: bool = False  # The loans are then from memory, and the reservations unwatched.
    unwatched: tuple[Reservation, ...] = ()
    loans: tuple[Loan, ...] | None = None
    reservations: tuple[Reservation, ...] | None = None
    watches: tuple[Watch, ...] = ()
    watch_news: tuple[tuple[Watch, Reminder], ...] = ()
    has_failed: bool = False
    has_borrowed: bool = False

    @property
    def is_former(self) -> bool:
        """Whether the card has been replaced, and is kept only until what it holds has ended."""
        return self.patron.card is None or self.patron.card.id != self.card.id

    @property
    def quiet(self) -> QuietHours:
        return QuietHours.of(self.patron)

    def loan_of(self, isbn: str) -> Loan | None:
        return next((loan for loan in self.loans or () if loan.isbn == isbn), None)

    def next_slot(self, period: timedelta) -> datetime:
        return polling.next_slot(self.card.id, period, self.now)
