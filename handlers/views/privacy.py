"""Unlinking."""

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit
from handlers.views.kit import Json, Screen
from model.patrons import Patron


def confirm_unlink(t: Translator, patron: Patron) -> Screen:
    if patron.cards and t.setup.lender.needs_live_login:
        text = t(
            "Log out? Your login, settings, reminders and wishlist are erased here. "
            "Your loans and reservations stay at the library."
        )
    elif _logs_out(t, patron):
        text = t(
            "Log out? Your login, settings and reminders are erased here. "
            "Your loans, reservations and wishlist stay at the library."
        )
    elif patron.cards:
        text = t(
            "Unlink your card? Your card number, settings and reminders are erased here. "
            "Your loans, reservations and wishlist stay at the library."
        )
    else:
        text = t("No card is linked. Erase your settings and anything else that is stored about you?")
    if patron.cards:
        text += " " + t("I stop looking for any books that you are waiting for.")
    if _logs_out(t, patron):
        erase, keep = t("Log out and erase"), t("Stay logged in")
    else:
        erase, keep = t("Unlink and erase"), t("Keep it")
    return kit.say(text, kit.button(erase, buttons.Unlink(), "danger"), kit.button(keep, buttons.KeepCard()))


def unlinked(t: Translator, erased: Patron) -> Screen:
    if _logs_out(t, erased):
        text = t("You are logged out, and your data is erased.")
    else:
        text = t("Your card is unlinked, and your data is erased.")
    return kit.screen(kit.section(f"✓ {text}"), what_outlasts(t))


def what_outlasts(t: Translator) -> Json | None:
    return kit.context(
        t(
            "To protect cards, wrong PIN guesses are kept for 7 days, and the log of what staff did for "
            "180 days."
        )
    )


def kept(t: Translator) -> Screen:
    return kit.say(t("Nothing was changed."))


def _logs_out(t: Translator, patron: Patron) -> bool:
    """Whether the patron knows it as logging out, and not as unlinking a card."""
    if t.setup.lender.needs_live_login:
        return bool(patron.cards)
    return patron.card is not None and patron.card.is_login
