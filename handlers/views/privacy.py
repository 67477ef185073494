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
    elif patron.card and patron.card.is_login:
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
    erase = kit.button(t("Unlink and erase"), buttons.Unlink(), style="danger")
    return kit.say(text, erase, kit.button(t("Keep it"), buttons.KeepCard()))


def unlinked(t: Translator) -> Screen:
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
