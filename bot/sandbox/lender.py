"""The sandbox library's books and borrowers, and its rules for loans and queues."""

import hashlib
import uuid
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta

EPUB, MP3 = 58, 71
QUEUED, READY, REDEEMED, CANCELLED, EXPIRED = range(1, 6)
HELD_FOR = timedelta(hours=48)


class Refusal(Exception):
    def __init__(self, code: int) -> None:
        super().__init__(code)
        self.code = code


@dataclass
class Loan:
    title: "Title"
    began: datetime
    ends: datetime
    order: str = field(default_factory=lambda: str(uuid.uuid4()))

    def age(self, ends: datetime) -> "Loan":
        """Make it a loan of the same length that was made so long ago that it ends then."""
        self.began, self.ends = ends - (self.ends - self.began), ends
        return self


@dataclass(eq=False)
class Hold:
    borrower: "Borrower" = field(repr=False)
    title: "Title"
    created: datetime
    expected: datetime | None
    status: int = QUEUED
    expires: datetime | None = None
    email: str = ""
    phone: str = ""
    id: str = field(default_factory=lambda: str(uuid.uuid4()))


@dataclass(eq=False)
class Title:
    isbn: str
    name: str
    author: str
    format_id: int = EPUB
    blurb: str = ""
    copies: int | None = None  # None for no limit.
    out_until: datetime | None = None  # Readers outside the sandbox have every copy until then.
    is_free: bool = False
    is_offered: bool = True
    is_withdrawn: bool = False
    year: int = 2020
    language: str = "dan"
    narrator: str = ""


@dataclass
class Borrower:
    card: str
    pin: str
    blocked: bool = False
    municipality: str | None = "909"
    loans: list[Loan] = field(default_factory=list)
    holds: dict[str, Hold] = field(default_factory=dict)
    wishlist: dict[str, datetime] = field(default_factory=dict)
    unique_id: str | None = ""  # Made from the card unless given. None if the national register lacks it.

    def __post_init__(self) -> None:
        if self.unique_id == "":
            self.unique_id = str(uuid.uuid5(uuid.NAMESPACE_OID, self.card))

    @property
    def support_id(self) -> str:
        digest = hashlib.sha256(self.card.encode()).digest()
        return "".join(
            "ABCDEFGHJKLMNPQRSTUVWXYZ23456789"[byte % (32 if n else 24)] for n, byte in enumerate(digest[:6])
        )


class Lender:
    def __init__(self, clock: Callable[[], datetime]) -> None:
        self.clock = clock
        self.titles: dict[str, Title] = {}
        self.borrowers: dict[str, Borrower] = {}
        self.test_cards: list[str] = []
        self.merges_logins = False  # Whether a uniqueId and its card are one account is not known.
        self.loan_days = 30
        self.loan_quota = 5
        self.reservation_quota = 3
        self.monthly_loans = 9000
        self.loans_by_month: Counter[tuple[int, int, int]] = Counter()
        self.queues: defaultdict[Title, list[Hold]] = defaultdict(list)
        self._copies_out: defaultdict[Title, list[Loan]] = defaultdict(list)

    def stock(self, title: Title) -> Title:
        self.titles[title.isbn] = title
        return title

    def enrol(self, card: str, pin: str = "1234") -> Borrower:
        return self.borrowers.setdefault(card, Borrower(card, pin))

    def account_of(self, person: Borrower) -> Borrower:
        """Where this lender keeps a person's loans."""
        return person

    def title(self, isbn: str) -> Title:
        if not (len(isbn) == 13 and isbn.isdigit()):
            raise Refusal(105)
        if isbn not in self.titles or self.titles[isbn].is_withdrawn:
            raise Refusal(128)
        return self.titles[isbn]

    def borrower(self, card: str) -> Borrower:
        """The account of a card number, or of a uniqueId given as one."""
        if card in self.borrowers and not self.merges_logins:
            return self.borrowers[card]
        person = next((each for each in self.borrowers.values() if each.unique_id == card), None)
        if person and self.merges_logins:
            return person
        if person:
            self.borrowers[card] = Borrower(card, pin=uuid.uuid4().hex, unique_id=None)
        if card not in self.borrowers:
            raise Refusal(151)
        return self.borrowers[card]

    def loans(self, borrower: Borrower) -> list[Loan]:
        now = self.clock()
        return [loan for loan in borrower.loans if loan.ends > now]

    def holds(self, borrower: Borrower) -> list[Hold]:
        """Ended ones too, as Pubhub lists them."""
        for hold in borrower.holds.values():
            if hold.status in (QUEUED, READY):
                self._move_queue(hold.title)
        return list(borrower.holds.values())

    def status(self, isbn: str, borrower: Borrower | None) -> int:
        title = self.titles.get(isbn)
        if borrower and any(loan.title is title for loan in self.loans(borrower)):
            return 1
        if title is None or title.is_withdrawn or not title.is_offered:
            return 0
        has_room = self._move_queue(title)
        hold = borrower.holds.get(isbn) if borrower else None
        return {QUEUED: 2, READY: 3}.get(hold.status if hold else 0, 4 if has_room else 5)

    def lend(self, borrower: Borrower, isbn: str) -> Loan:
        """Asked twice, it lends twice: nothing says that Pubhub would not."""
        title, status = self.title(isbn), self.status(isbn, borrower)
        if status in (0, 2, 5):
            raise Refusal(135 if status else 128)
        self._check_quotas(borrower, title)
        if status == 3:
            borrower.holds[isbn].status = REDEEMED
        return self.add_loan(borrower, title)

    def add_loan(self, borrower: Borrower, title: Title) -> Loan:
        """Make a loan, whatever the rules say."""
        now = self.clock()
        loan = Loan(title, now, self._end_of_new_loan())
        borrower.loans.append(loan)
        self.loans_by_month[now.year, now.month, title.format_id] += not title.is_free
        if title.copies is not None:
            self._copies_out[title].append(loan)
        return loan

    def reserve(self, borrower: Borrower, isbn: str) -> Hold:
        title, status = self.title(isbn), self.status(isbn, borrower)
        if status in (0, 1, 2, 3):
            raise Refusal({0: 128, 1: 131}.get(status, 140))
        held = [
            x
            for x in self.holds(borrower)
            if x.status in (QUEUED, READY) and x.title.format_id == title.format_id
        ]
        if len(held) >= self.reservation_quota:
            raise Refusal(137)
        return self.add_hold(borrower, title)

    def add_hold(self, borrower: Borrower, title: Title) -> Hold:
        """Join the queue, whatever the rules say."""
        hold = borrower.holds[title.isbn] = Hold(borrower, title, self.clock(), title.out_until)
        self.queues[title].append(hold)
        return hold

    def make_ready(self, hold: Hold) -> None:
        hold.status, hold.expires = READY, (self.clock() + HELD_FOR).replace(microsecond=0)

    def _check_quotas(self, borrower: Borrower, title: Title) -> None:
        now = self.clock()
        counted = [
            x for x in self.loans(borrower) if x.title.format_id == title.format_id and not x.title.is_free
        ]
        if not title.is_free and len(counted) >= self.loan_quota:
            raise Refusal(120)
        if (
            not title.is_free
            and self.loans_by_month[now.year, now.month, title.format_id] >= self.monthly_loans
        ):
            raise Refusal(126)

    def _end_of_new_loan(self) -> datetime:
        return self.clock() + timedelta(self.loan_days)

    def _lapse(self, hold: Hold) -> None:
        hold.status = EXPIRED

    def _move_queue(self, title: Title) -> bool:
        """Lapse and promote reservations, and say whether a copy is left over."""
        now = self.clock()
        for hold in list(self.queues[title]):
            if hold.status == READY and hold.expires and hold.expires <= now:
                self._lapse(hold)
        queue = self.queues[title] = [hold for hold in self.queues[title] if hold.status in (QUEUED, READY)]
        if title.out_until and now < title.out_until:
            return False
        room = float("inf") if title.copies is None else title.copies
        room -= sum(loan.ends > now for loan in self._copies_out[title])
        room -= sum(hold.status == READY for hold in queue)
        for hold in queue:
            if hold.status == QUEUED and room > 0:
                self.make_ready(hold)
                room -= 1
        return room > 0
