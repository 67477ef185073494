"""The DM with what is due."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby

from handlers.actions import Action
from handlers.views import kit, refusals, rows
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from services.courier import Kind, Reminder

_MOST_WITH_BUTTONS = 18
_MOST_NAMED = 60


def message(t: Voice, reminders: Sequence[Reminder]) -> Screen:
    """The reminders come sorted by kind, the most urgent first."""
    blocks: list[Json | None] = []
    reminders = _merged(reminders)
    for kind, group in groupby(reminders[:_MOST_WITH_BUTTONS], lambda each: each.kind):
        blocks.append(kit.header(_heading(t, kind, sum(each.kind is kind for each in reminders))))
        blocks += [block for reminder in group for block in _item(t, reminder)]
    if rest := reminders[_MOST_WITH_BUTTONS:]:
        lines = [kit.cut(rows.title(t, each.book), 45) for each in rest[:_MOST_NAMED]]
        more = t("And {count} more:", count=len(rest))
        lists = {"loans=1": t("My loans"), "reservations=1": t("My reservations")}
        buttons = [kit.button(label, Action.LIST, page) for page, label in lists.items()]
        blocks += [kit.section(kit.plain("\n".join((more, *lines)))), kit.actions(*buttons)]
    footer = kit.context(t("Change your reminders with `/library settings`."))
    return kit.screen(*blocks, footer)


def with_outcome(message: Json, block_id: str, outcome: Screen) -> Screen:
    """The message, with the first line of the outcome in place of the buttons that were used."""
    line = kit.context(kit.plain(kit.words_in(outcome.blocks[0])))
    return kit.screen(*(line if block.get("block_id") == block_id else block for block in message["blocks"]))


def _heading(t: Voice, kind: Kind, count: int) -> str:
    return {
        Kind.LAST_CALL: t.plural(
            "Last call: a reservation lapses soon", "Last call: reservations lapse soon", count
        ),
        Kind.BORROWED: t.plural("The loan went through", "The loans went through", count),
        Kind.NOT_BORROWED: t.plural("The loan was not made", "The loans were not made", count),
        Kind.READY: t.plural("Your reservation is ready", "Your reservations are ready", count),
        Kind.LOAN_ENDS: t.plural("Your loan ends soon", "Your loans end soon", count),
    }[kind]


def _merged(reminders: Sequence[Reminder]) -> list[Reminder]:
    """A book that is ready, and that could not be borrowed for the patron, is one item."""
    ready = {each.book.isbn: each.book for each in reminders if each.book.reservation}
    failed = {each.book.isbn for each in reminders if each.kind is Kind.NOT_BORROWED}
    return [
        replace(each, book=ready.get(each.book.isbn, each.book))
        for each in reminders
        if not (each.book.reservation and each.book.isbn in failed)
    ]


def _item(t: Voice, reminder: Reminder) -> list[Json | None]:
    # Without covers: one that Slack cannot fetch would cost a second post.
    book, code = replace(reminder.book, cover_url=None), reminder.refusal_code
    if reminder.kind is not Kind.NOT_BORROWED:
        return [rows.summary(t, book), kit.actions(*rows.buttons(t, book))]
    reason = t("The attempt was interrupted, and Pubhub lists no such loan on your card.")
    reason = refusals.meaning(t, code, reminder.frees_at) if code else reason
    steps = refusals.next_steps(t, code, book, has_card=True) if code else []
    again = kit.button(t("Try again"), Action.SHOW, book.isbn)
    deadline = rows.status(t, book) if book.reservation else None
    return [rows.summary(t, book, reason, deadline), kit.actions(again, *steps)]
