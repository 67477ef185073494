"""The DM with what is due."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, linking, refusals, rows, watches
from handlers.views.kit import Json, Screen
from model.books import Book
from model.reminders import Reminder, ReminderKind
from model.shelves import Part

_MOST_WITH_BUTTONS = 18
_MOST_NAMED = 60


def message(t: Translator, reminders: Sequence[Reminder]) -> Screen:
    """The reminders come sorted by kind, the most urgent first."""
    blocks: list[Json | None] = []
    items = _merged(reminders)
    for kind, group in groupby(items[:_MOST_WITH_BUTTONS], lambda item: item[0].kind):
        blocks.append(kit.header(_heading(t, kind, sum(each.kind is kind for each, _ in items))))
        blocks += [block for reminder, book in group for block in _item(t, reminder, book)]
    if rest := items[_MOST_WITH_BUTTONS:]:
        lines = [kit.cut(rows.title(t, book), 45) for _, book in rest[:_MOST_NAMED]]
        more = t("And {count} more:", count=len(rest))
        lists = {Part.LOANS: t("My loans"), Part.RESERVATIONS: t("My reservations")}
        elements = [kit.button(label, buttons.ListPage(part)) for part, label in lists.items()]
        blocks += [kit.section(kit.plain("\n".join((more, *lines)))), kit.actions(*elements)]
    blocks += [block for each in reminders if each.book is None for block in _login_request(t, each.kind)]
    return kit.screen(*blocks, kit.context(t("Change your reminders with `/library settings`.")))


def with_outcome(message: Json, block_id: str, outcome: Screen) -> Screen:
    """The message, with the first line of the outcome in place of the buttons that were used."""
    line = kit.context(kit.plain(kit.words_in(outcome.blocks[0])))
    return kit.screen(*(line if block.get("block_id") == block_id else block for block in message["blocks"]))


def kind_name(t: Translator, kind: ReminderKind) -> str:
    """A kind of reminder in a few words, for staff and for the export."""
    return {
        ReminderKind.LAST_CALL: t("last call"),
        ReminderKind.BORROWED: t("a loan went through"),
        ReminderKind.NOT_BORROWED: t("a loan was not made"),
        ReminderKind.READY: t("a reservation is ready"),
        ReminderKind.LOAN_ENDS: t("a loan ends soon"),
        ReminderKind.RESERVED: t("a reservation went through"),
        ReminderKind.NOT_RESERVED: t("a reservation was not made"),
        ReminderKind.CAN_BORROW: t("an awaited book can be borrowed"),
        ReminderKind.CAN_RESERVE: t("an awaited book can be reserved"),
        ReminderKind.WAIT_OVER: t("the wait for a book may be over"),
        ReminderKind.LEFT_BEHIND: t("a reservation did not move to the new system"),
        ReminderKind.LOG_IN: t("asked to log in again"),
        ReminderKind.SWITCHED: t("asked to log in to the new system"),
    }[kind]


def _heading(t: Translator, kind: ReminderKind, count: int) -> str:
    return {
        ReminderKind.LAST_CALL: t.plural(
            "Last call: a reservation lapses soon", "Last call: reservations lapse soon", count
        ),
        ReminderKind.BORROWED: t.plural("The loan went through", "The loans went through", count),
        ReminderKind.NOT_BORROWED: t.plural("The loan was not made", "The loans were not made", count),
        ReminderKind.READY: t.plural("Your reservation is ready", "Your reservations are ready", count),
        ReminderKind.LOAN_ENDS: t.plural("Your loan ends soon", "Your loans end soon", count),
        ReminderKind.RESERVED: t("You are in the queue."),
        ReminderKind.NOT_RESERVED: t.plural(
            "The reservation was not made", "The reservations were not made", count
        ),
        ReminderKind.CAN_BORROW: t.plural(
            "You can borrow this book now", "You can borrow these books now", count
        ),
        ReminderKind.CAN_RESERVE: t.plural(
            "You can reserve this book now", "You can reserve these books now", count
        ),
        ReminderKind.WAIT_OVER: t("Your wait may be over"),
        ReminderKind.LEFT_BEHIND: t.plural("Reserve this book again", "Reserve these books again", count),
    }[kind]


def _login_request(t: Translator, kind: ReminderKind) -> list[Json | None]:
    if kind is ReminderKind.SWITCHED:
        text = t(
            "*The library has changed its lending system.* Log in once to go on borrowing, and so that I can "
            "watch your reservations. Your loans run until they end, and your wishlist comes along."
        )
    else:
        text = t(
            "*Log in again, so that I can follow your books.* Your login has run out, and until you renew it "
            "I cannot see whether a reservation is ready or a loan went through."
        )
    return [kit.section(text), kit.actions(linking.link_button(t, "/library"))]


def _merged(reminders: Sequence[Reminder]) -> list[tuple[Reminder, Book]]:
    """Those about a book. One that is ready, and that could not be borrowed for the patron, is one item."""
    items = [(each, each.book) for each in reminders if each.book]
    ready = {book.isbn: book for _, book in items if book.reservation}
    failed = {book.isbn for each, book in items if each.kind is ReminderKind.NOT_BORROWED}
    return [
        (each, ready.get(book.isbn, book))
        for each, book in items
        if not (book.reservation and book.isbn in failed)
    ]


def _item(t: Translator, reminder: Reminder, book: Book) -> list[Json | None]:
    # Without covers: one that Slack cannot fetch would cost a second post.
    book, refusal = replace(book, cover_url=None), reminder.refusal
    if reminder.kind is ReminderKind.NOT_RESERVED:
        reason = t("The attempt was interrupted, and the library lists no such reservation.")
        return [
            rows.summary(t, book, reason),
            kit.actions(kit.button(t("Try again"), buttons.Show(book.isbn))),
        ]
    if reminder.kind is ReminderKind.WAIT_OVER:
        log_in = linking.link_button(t, f"/borrow {book.isbn}")
        return [rows.summary(t, book, watches.unconfirmed(t, reminder.waited_for)), kit.actions(log_in)]
    if reminder.kind is not ReminderKind.NOT_BORROWED:
        what_next = rows.what_next_button(t, book) if reminder.kind is ReminderKind.LOAN_ENDS else None
        return [rows.summary(t, book), kit.actions(*rows.actions_for(t, book), what_next)]
    reason = t("The attempt was interrupted, and the library lists no such loan on your card.")
    reason = refusals.meaning(t, refusal, reminder.frees_at) if refusal else reason
    steps = refusals.next_steps(t, refusal, book, has_card=True) if refusal else []
    again = kit.button(t("Try again"), buttons.Show(book.isbn))
    deadline = rows.status(t, book) if book.reservation else None
    return [rows.summary(t, book, reason, deadline), kit.actions(again, *steps)]
