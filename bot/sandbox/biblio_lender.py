"""Biblio's accounts, and the rules in which it differs from Pubhub."""

import uuid
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta
from zoneinfo import ZoneInfo

from bot.sandbox.lender import QUEUED, READY, REDEEMED, Borrower, Hold, Lender, Loan, Refusal, Title

_DENMARK = ZoneInfo("Europe/Copenhagen")


@dataclass
class Account(Borrower):
    """A person at Biblio. `card` is their uniqueId, and `wishlist` their wishes for the library to buy."""

    number: int = 0

    @property
    def support_id(self) -> str:
        return f"BIB-{self.number // 10_000:06}-{self.number % 10_000:04}"


@dataclass
class Offer:
    created: datetime
    id: str = field(default_factory=lambda: str(uuid.uuid4()))
    loan: Loan | None = None


class BiblioLender(Lender):
    """`loan_quota` is the limit at once, and `period_quota` the limit for a month."""

    def __init__(self, clock: Callable[[], datetime], titles: dict[str, Title]) -> None:
        super().__init__(clock)
        self.titles = titles
        self.period_quota = 10
        self.splits_quotas = True
        self.podcasts: set[str] = set()
        self.offers: dict[str, Offer] = {}  # The latest for each hold, by the hold's id.
        self.ends_at_danish_midnight: bool | None = None  # None for every other loan.
        # The truth of these is not known.
        self.period_rolls = False
        self.lends_unasked = False
        self.lapse_ends_reservation = True
        self._loans_made = 0

    def account_of(self, person: Borrower) -> Borrower:
        """The person's account, which is made on first use."""
        key = person.unique_id
        if key is None:
            raise ValueError("Biblio knows a person only by uniqueId")
        if key not in self.borrowers:
            self.borrowers[key] = Account(key, "", unique_id=key, number=len(self.borrowers) + 1)
        self.borrowers[key].municipality = person.municipality
        return self.borrowers[key]

    def is_free(self, title: Title) -> bool:
        return title.is_free or title.isbn in self.podcasts

    def loans(self, borrower: Borrower) -> list[Loan]:
        self.holds(borrower)  # A queue that moves can make a loan.
        return super().loans(borrower)

    def live_holds(self, borrower: Borrower, format_id: int | None = None) -> list[Hold]:
        live = [hold for hold in self.holds(borrower) if hold.status in (QUEUED, READY)]
        return [hold for hold in live if self._shares_quota(hold.title, format_id)]

    def at_once(self, borrower: Borrower, format_id: int) -> list[Loan]:
        """The loans that count against `loan_quota`."""
        return [loan for loan in self._counted(borrower, format_id) if loan.ends > self.clock()]

    def in_period(self, borrower: Borrower, format_id: int) -> list[Loan]:
        """The loans that count against `period_quota`."""
        now = self.clock()
        return [loan for loan in self._counted(borrower, format_id) if self.counts_until(loan) > now]

    def counts_until(self, loan: Loan) -> datetime:
        if self.period_rolls:
            return loan.began + timedelta(days=30)
        next_month = loan.began.astimezone(_DENMARK).date().replace(day=1) + timedelta(days=31)
        return datetime.combine(next_month.replace(day=1), time(), _DENMARK)

    def limit_reached(self, borrower: Borrower, title: Title) -> str | None:
        """The status that a quota or the library's budget gives, if one is spent."""
        now = self.clock()
        if self.is_free(title):
            return None
        if len(self.in_period(borrower, title.format_id)) >= self.period_quota:
            return "monthly_limit_exceeded"
        if len(self.at_once(borrower, title.format_id)) >= self.loan_quota:
            return "concurrent_limit_exceeded"
        if self.loans_by_month[now.year, now.month, title.format_id] >= self.monthly_loans:
            return "unavailable:insufficient_funds"
        return None

    def decide(self, borrower: Borrower, title: Title) -> str:
        """It takes no notice of what the patron holds, and a full quota hides whether a copy is free."""
        self.holds(borrower)
        if not title.is_offered:
            return "wishable"
        if limit := self.limit_reached(borrower, title):
            return limit
        return "loanable" if self._move_queue(title) else "reservable"

    def make_ready(self, hold: Hold) -> None:
        super().make_ready(hold)
        self.offers[hold.id] = Offer(self.clock())
        if self.lends_unasked:
            self.accept(hold)

    def accept(self, hold: Hold) -> Loan | None:
        """Turn a ready hold into a loan, if the quota allows."""
        if hold.status != READY or self.limit_reached(hold.borrower, hold.title):
            return None
        hold.status = REDEEMED
        loan = self.offers[hold.id].loan = self.add_loan(hold.borrower, hold.title)
        return loan

    def _counted(self, borrower: Borrower, format_id: int) -> list[Loan]:
        paid = [loan for loan in borrower.loans if not self.is_free(loan.title)]
        return [loan for loan in paid if self._shares_quota(loan.title, format_id)]

    def _shares_quota(self, title: Title, format_id: int | None) -> bool:
        return not self.splits_quotas or format_id in (None, title.format_id)

    def _check_quotas(self, borrower: Borrower, title: Title) -> None:
        if self.limit_reached(borrower, title):
            raise Refusal(120)

    def _end_of_new_loan(self) -> datetime:
        last_day = self.clock().astimezone(_DENMARK).date() + timedelta(self.loan_days)
        self._loans_made += 1
        at_midnight = self.ends_at_danish_midnight
        if at_midnight is None:
            at_midnight = self._loans_made % 2 == 0
        if at_midnight:
            return datetime.combine(last_day + timedelta(days=1), time(), _DENMARK).astimezone(UTC)
        return datetime.combine(last_day, time(23, 59, 59, 999_000), UTC)

    def _lapse(self, hold: Hold) -> None:
        if self.lapse_ends_reservation:
            super()._lapse(hold)
            return
        hold.status, hold.expires = QUEUED, None
        del self.offers[hold.id]
        self.queues[hold.title].remove(hold)
        self.queues[hold.title].append(hold)
