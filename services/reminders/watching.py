"""The part of a visit that checks the patron's watches. It only reads from the lender, and never borrows."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta

from model.books import Book, LoanStatus
from model.problems import LoginLapsed
from model.reminders import Reminder, ReminderKind
from model.watches import Obstacle, Watch
from services.lenders import LENDER_ERRORS, Lenders
from services.reminders import deciding
from services.reminders.facts import Facts
from services.reminders.pacing import Pacer
from services.support.incidents import Incidents
from services.watches import dates
from services.watches.daily_checks import DailyChecks
from services.watches.obstacles import CheckedBook, Obstacles
from storage import notices, watches
from storage.database import Database

_PUT_OFF_FOR = timedelta(hours=1)
_HELD = (LoanStatus.LOANED, LoanStatus.RESERVED)
# What a check makes of a watch: news for the patron, the watch as it goes on, or None if it is over.
Verdict = Reminder | Watch | None
Check = Callable[[Facts, Sequence[Watch]], Awaitable[Mapping[Watch, Verdict]]]


@dataclass(frozen=True)
class Watcher:
    """Checks and ends a patron's watches. Each public method gives the facts as they are afterwards."""

    db: Database
    lenders: Lenders
    daily_checks: DailyChecks
    obstacles: Obstacles
    incidents: Incidents
    pacer: Pacer

    async def check(self, facts: Facts) -> Facts:
        """Check the watches that are due. News is not stored, so a message that must wait is checked anew."""
        running = await watches.of_patron(self.db, facts.patron.user_id, facts.now)
        facts = await self.close(replace(facts, watches=running))
        if facts.is_former or facts.is_left:
            return replace(facts, watches=())
        facts = await self._put_off_those_in_doubt(facts)
        due = deciding.due_watches(facts)
        # Apart, so that a catalogue that is down does not hold up a quota that has freed.
        facts = await self._apply(facts, self._check_editions, [watch for watch in due if watch.isbn])
        return await self._apply(facts, self._check_works, [watch for watch in due if not watch.isbn])

    async def close(self, facts: Facts) -> Facts:
        """End the watches that the patron has certainly been told of, or whose book they have borrowed."""
        over = [watch for watch in facts.watches if deciding.is_watch_over(facts, watch)]
        await watches.remove(self.db, over)
        return replace(facts, watches=tuple(watch for watch in facts.watches if watch not in over))

    async def _put_off_those_in_doubt(self, facts: Facts) -> Facts:
        """A former card may have a message about a watch. Its own visit finds out whether that arrived."""
        for card in facts.patron.former_cards:
            if due := deciding.due_watches(facts):
                subjects = {notice.subject for notice in await notices.of_card(self.db, card)}
                in_doubt = [watch for watch in due if deciding.subject_of(card, watch) in subjects]
                facts = await self._record(facts, _put_off(facts, in_doubt))
        return facts

    async def _apply(self, facts: Facts, check: Check, due: Sequence[Watch]) -> Facts:
        if not due:
            return facts
        try:
            async with self.pacer.turn():
                verdicts = await check(facts, due)
        except LENDER_ERRORS as error:
            if isinstance(error, LoginLapsed) and self._can_ask(facts):
                lapsed = replace(facts, has_lapsed=True, card=replace(facts.card, token=None))
                return await self._apply(lapsed, check, due)
            await self.incidents.note_failure(error)
            verdicts = _put_off(facts, due)
        return await self._record(facts, verdicts)

    async def _record(self, facts: Facts, verdicts: Mapping[Watch, Verdict]) -> Facts:
        changed = {watch: each for watch, each in verdicts.items() if isinstance(each, Watch)}
        over = [watch for watch, each in verdicts.items() if each is None]
        news = tuple((watch, each) for watch, each in verdicts.items() if isinstance(each, Reminder))
        await watches.save(self.db, facts.patron.user_id, changed.values())
        await watches.remove(self.db, over)
        running = tuple(changed.get(watch, watch) for watch in facts.watches if watch not in over)
        return replace(facts, watches=running, watch_news=facts.watch_news + news)

    async def _check_editions(self, facts: Facts, due: Sequence[Watch]) -> Mapping[Watch, Verdict]:
        if not self._can_ask(facts):
            # One with no date stays due, and is checked when the patron next logs in.
            come = [watch for watch in due if watch.wait.until and watch.wait.until <= facts.now]
            return {watch: _unconfirmed(watch, watch.book) for watch in come}
        return await self._ask_lender(facts, {watch: [watch.book] for watch in due})

    async def _check_works(self, facts: Facts, due: Sequence[Watch]) -> Mapping[Watch, Verdict]:
        listed = await self.daily_checks.editions_of(due)
        books = {watch: listed.get(watch.name, []) for watch in due}
        if self._can_ask(facts):
            return await self._ask_lender(facts, books)
        return {
            watch: _unconfirmed(watch, found[0]) if found else _verdict(facts, watch, [])
            for watch, found in books.items()
        }

    async def _ask_lender(self, facts: Facts, books: Mapping[Watch, list[Book]]) -> Mapping[Watch, Verdict]:
        """What is the same for everyone is asked first, and most days that is all."""
        shared = (Obstacle.NOT_ON_OFFER, Obstacle.NO_EDITION)
        undated = [book.isbn for watch in books if watch.wait.obstacle in shared for book in books[watch]]
        turned_down = set(undated) - await self.daily_checks.on_offer(facts.card, undated)
        possible = [book for found in books.values() for book in found if book.isbn not in turned_down]
        checked = {each.book.isbn: each for each in await self.obstacles.find(facts.patron, possible)}
        return {
            watch: _verdict(facts, watch, [checked[book.isbn] for book in found if book.isbn in checked])
            for watch, found in books.items()
        }

    def _can_ask(self, facts: Facts) -> bool:
        if not self.lenders.of(facts.card).abilities.needs_live_login:
            return True
        return not facts.has_lapsed and facts.card.live_token(facts.now) is not None


def _verdict(facts: Facts, watch: Watch, checked: Sequence[CheckedBook]) -> Verdict:
    if any(each.book.status in _HELD for each in checked):
        return None
    free = [each.book for each in checked if each.wait is None]
    for book in free:
        if book.status is not LoanStatus.RESERVABLE:
            return Reminder(ReminderKind.CAN_BORROW, book)
    if free:
        return Reminder(ReminderKind.CAN_RESERVE, free[0])
    for each in checked:
        # A work's watch settles on an edition only when nothing but a limit stands in the way of it.
        if each.wait and (watch.isbn or each.wait.obstacle is not Obstacle.NOT_ON_OFFER):
            watch = replace(watch, wait=each.wait, isbn=each.book.isbn, medium=each.book.medium)
            break
    return replace(watch, check_at=dates.next_check(watch.wait, facts.now))


def _put_off(facts: Facts, due: Sequence[Watch]) -> Mapping[Watch, Verdict]:
    return {watch: replace(watch, check_at=facts.now + _PUT_OFF_FOR) for watch in due}


def _unconfirmed(watch: Watch, book: Book) -> Reminder:
    return Reminder(ReminderKind.WAIT_OVER, book, waited_for=watch.wait.obstacle)
