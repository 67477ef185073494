"""Unlinking, and the export."""

import json
from collections.abc import Mapping
from typing import Any

from handlers.actions import Action
from handlers.views import kit
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from storage.patrons import Patron

_ROWS_PER_PAGE = 20


def confirm_unlink(t: Voice, patron: Patron) -> Screen:
    if patron.card:
        text = t(
            "Unlink your card? Your card number, settings and reminders are erased here. "
            "Your loans, reservations and wishlist stay at the library."
        )
    else:
        text = t("No card is linked. Erase your settings and anything else that is stored about you?")
    erase = kit.button(t("Unlink and erase"), Action.UNLINK, style="danger")
    return kit.say(text, erase, kit.button(t("Keep it"), Action.KEEP_CARD))


def unlinked(t: Voice) -> Screen:
    text = t("Your card is unlinked, and your data is erased.")
    kept_for_safety = t(
        "To protect cards, wrong PIN guesses are kept for 7 days, and the log of what staff did for 180 days."
    )
    return kit.screen(text, kit.section(f"✓ {text}"), kit.context(kept_for_safety))


def kept(t: Voice) -> Screen:
    return kit.say(t("Nothing was changed."))


def export(t: Voice, stored: Mapping[str, list[dict[str, Any]]], page: int) -> Screen:
    names = {
        "patron": t("Your account and settings"),
        "card": t("Your card"),
        "loan_intent": t("Recent attempts to borrow"),
        "auto_borrow": t("Reservations to borrow for you"),
        "notice": t("Reminders"),
        "refusal": t("Latest refusals"),
        "pin_guess": t("Wrong PIN guesses"),
        "invitation": t("Unused links"),
        "audit": t("Staff log"),
    }
    records = [(table, row) for table, found in stored.items() for row in found]
    if not records:
        return kit.say(t("Nothing is stored about you."))
    last = -(-len(records) // _ROWS_PER_PAGE)
    page = min(max(page, 1), last)
    blocks: list[Json] = []
    shown = records[(page - 1) * _ROWS_PER_PAGE : page * _ROWS_PER_PAGE]
    for table in dict.fromkeys(table for table, _ in shown):
        blocks.append(kit.section(f"*{names[table]}*"))
        lines = (json.dumps(row, ensure_ascii=False, default=str) for each, row in shown if each == table)
        blocks += [kit.section(kit.plain(line)) for line in lines]
    heading = t("Everything that is stored about you")
    note = t(
        "Your card number is also stored, encrypted, and is never sent to Slack. "
        "Your loans, reservations and wishlist are kept by Pubhub, not here."
    )
    pager = kit.pager(t, page, last, Action.EXPORT, str)
    return kit.screen(heading, kit.header(heading), *blocks, kit.context(note), *pager)
