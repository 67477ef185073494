"""The DM with what is due."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, refusals, rows
from handlers.views.kit import Json, Screen
from model.reminders import Reminder, ReminderKind
from model.shelves import Part

_MOST_WITH_BUTTONS = 18
_MOST_NAMED = 60


def message(t: Translator, reminders: Sequence[Reminder]) -> Screen:
    """The reminders come sorted by kind, the most urgent first."""
    blocks: list[Json | None] = []
    reminders = _merged(reminders)
    for kind, group in groupby(reminders[:_MOST_WITH_BUTTONS], lambda each: each.kind):
        blocks.append(kit.header(_heading(t, kind, sum(each.kind is kind for each in reminders))))
        blocks += [block for reminder in group for block in _item(t, reminder)]
    if rest := reminders[_MOST_WITH_BUTTONS:]:
        lines = [kit.cut(rows.title(t, each.book), 45) for each in rest[:_MOST_NAMED]]
        more = t("And {count} more:", count=len(rest))
        lists = {Part.LOANS: t("My loans"), Part.RESERVATIONS: t("My reservations")}
        elements = [kit.button(label, buttons.ListPage(part)) for part, label in lists.items()]
        blocks += [kit.section(kit.plain("\n".join((more, *lines)))), kit.actions(*elements)]
    footer = kit.context(t("Change your reminders with `/library settings`."))
    return kit.screen(*blocks, footer)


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
    }[kind]


def _merged(reminders: Sequence[Reminder]) -> list[Reminder]:
    """A book that is ready, and that could not be borrowed for the patron, is one item."""
    ready = {each.book.isbn: each.book for each in reminders if each.book.reservation}
    failed = {each.book.isbn for each in reminders if each.kind is ReminderKind.NOT_BORROWED}
    return [
        replace(each, book=ready.get(each.book.isbn, each.book))
        for each in reminders
        if not (each.book.reservation and each.book.isbn in failed)
    ]


def _item(t: Translator, reminder: Reminder) -> list[Json | None]:
    # Without covers: one that Slack cannot fetch would cost a second post.
    book, refusal = replace(reminder.book, cover_url=None), reminder.refusal
    if reminder.kind is not ReminderKind.NOT_BORROWED:
        return [rows.summary(t, book), kit.actions(*rows.actions_for(t, book))]
    reason = t("The attempt was interrupted, and the library lists no such loan on your card.")
    reason = refusals.meaning(t, refusal, reminder.frees_at) if refusal else reason
    steps = refusals.next_steps(t, refusal, book, has_card=True) if refusal else []
    again = kit.button(t("Try again"), buttons.Show(book.isbn))
    deadline = rows.status(t, book) if book.reservation else None
    return [rows.summary(t, book, reason, deadline), kit.actions(again, *steps)]
