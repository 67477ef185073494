"""Finds out what stands between a patron and a book just now."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime

from model.books import Availability, Book, LoanStatus
from model.catalogue import Medium
from model.loans import Loan
from model.patrons import Card, Patron
from model.problems import LoginLapsed, card_of
from model.quotas import Quota
from model.refusals import Reason
from model.staff import Trouble
from model.watches import OBSTACLES, Obstacle, Wait
from services.circulation.holdings import Holdings
from services.clock import Clock, month_of
from services.lenders import Lenders, describe
from services.watches import dates
from storage import incidents, patrons
from storage.database import Database

_NOTHING_TO_WAIT_FOR = (LoanStatus.LOANED, LoanStatus.RESERVED, LoanStatus.RESERVABLE)


@dataclass(frozen=True)
class CheckedBook:
    """A book with its live status. Without `wait`, the patron has it, can borrow it or can queue for it."""

    book: Book
    wait: Wait | None


@dataclass(frozen=True)
class _Limits:
    quotas: tuple[Quota, ...] = ()
    ceilings: frozenset[Medium] = frozenset()  # In which someone has been refused this month.


class Obstacles:
    """Asks the lender what stops a patron from borrowing a book.

    A call that fails is raised, since a failure must never read as "you can borrow it".
    """

    def __init__(self, db: Database, lenders: Lenders, holdings: Holdings, clock: Clock) -> None:
        self._db = db
        self._lender = lenders.current
        self._holdings = holdings
        self._clock = clock

    async def find(self, patron: Patron, books: Sequence[Book]) -> list[CheckedBook]:
        """Each book with what stops it, in a few calls for them all."""
        if not books:
            return []
        card = card_of(patron)
        live = await self._holdings.availabilities(patron, list({book.isbn: None for book in books}))
        await self.check_login_held(card, live)
        books = [replace(x, status=live[x.isbn].status, refusal=live[x.isbn].refusal) for x in books]
        books = await describe(self._lender, card, books)
        limits = await self._limits(card) if any(map(self._may_hide_a_limit, books)) else _Limits()
        dated: dict[tuple[str, Medium], Wait] = {}
        checked = []
        for book in books:
            if book.status in _NOTHING_TO_WAIT_FOR:
                wait = None
            elif book.refusal:
                same_limit = book.refusal.code, book.medium
                if same_limit not in dated:
                    dated[same_limit] = await self._after_refusal(card, book, book.refusal.reason)
                wait = dated[same_limit]
            else:
                wait = _by_status(book, limits if self._may_hide_a_limit(book) else _Limits(), self._clock())
            checked.append(CheckedBook(book, wait))
        return checked

    async def full_quota(self, card: Card, book: Book) -> Wait:
        """The wait after a refusal that our own count does not explain: until a loan of its kind ends."""
        loans = await self._lender.loans(card)
        products = await self._lender.products(card, [loan.isbn for loan in loans])

        def is_of_its_kind(loan: Loan) -> bool:
            is_free = loan.is_subscription or (loan.isbn in products and products[loan.isbn].is_cost_free)
            return is_free if book.is_quota_free else (not is_free and loan.medium is book.medium)

        ends = [loan.expires for loan in loans if loan.expires and is_of_its_kind(loan)]
        return Wait(Obstacle.QUOTA, min(ends, default=dates.turn_of_month(self._clock())))

    async def check_login_held(self, card: Card, live: Mapping[str, Availability]) -> None:
        """Raise if statuses are unknown because the token was just rejected, so it is not sent again."""
        is_unknown = any(each.status is LoanStatus.UNKNOWN for each in live.values())
        if is_unknown and self._lender.abilities.needs_live_login:
            stored = await patrons.find(self._db, card.user_id)
            if not any(each.id == card.id and each.live_token(self._clock()) for each in stored.cards):
                raise LoginLapsed

    def _may_hide_a_limit(self, book: Book) -> bool:
        if book.status is LoanStatus.READY:
            return True
        is_open = book.status in (LoanStatus.LOANABLE, LoanStatus.NOT_LOANABLE)
        return is_open and not self._lender.abilities.status_heeds_limits

    async def _limits(self, card: Card) -> _Limits:
        loans = await self._lender.loans(card)
        await self._lender.profile(card)  # If it failed inside `quotas`, a full quota would have no limit.
        this_month = month_of(self._clock())
        ceilings = frozenset(
            Medium(each.subject)
            for each in await incidents.current(self._db)
            if each.trouble is Trouble.CEILING and not each.over and month_of(each.since) == this_month
        )
        return _Limits(await self._lender.quotas(card, loans), ceilings)

    async def _after_refusal(self, card: Card, book: Book, reason: Reason) -> Wait:
        obstacle, next_month = (
            OBSTACLES.get(reason, Obstacle.NOT_ON_OFFER),
            dates.turn_of_month(self._clock()),
        )
        if obstacle is not Obstacle.QUOTA:
            return Wait(obstacle, next_month if obstacle is Obstacle.CEILING else None)
        standing = await self._lender.standing(card, book.isbn)
        if standing.needs_login:
            raise LoginLapsed
        ends = [standing.frees_at, *(quota.frees_at for quota in standing.quotas if quota.is_full)]
        if reason is Reason.PERIOD_QUOTA_FULL and not standing.frees_at:
            ends.append(next_month)
        return Wait(obstacle, max(filter(None, ends), default=None))


def _by_status(book: Book, limits: _Limits, now: datetime) -> Wait | None:
    """What stops a book of which the lender gives a status, and no reason."""
    if not book.is_quota_free:
        full = [quota for quota in limits.quotas if quota.is_full and quota.covers(book.medium)]
        if full:
            return Wait(Obstacle.QUOTA, max((each.frees_at for each in full if each.frees_at), default=None))
        if limits.ceilings & {book.medium, Medium.UNKNOWN}:
            return Wait(Obstacle.CEILING, dates.turn_of_month(now))
    return None if book.status in (LoanStatus.LOANABLE, LoanStatus.READY) else Wait(Obstacle.NOT_ON_OFFER)
