"""What is said while a card is linked."""

from datetime import datetime

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import Translator
from handlers.views import kit, refusals
from handlers.views.kit import Json, Screen
from model.patrons import Card
from model.refusals import BLOCKED
from services.typed_text import LONGEST_SECRET


def promise(t: Translator) -> str:
    return t("Your card number is stored encrypted. Your PIN is checked once and never stored.")


def link_button(t: Translator, command: str = "") -> Json:
    label = t("Log in") if t.setup.login_origin else t("Link my library card")
    return kit.button(label, buttons.Link(command), "primary")


def hides_availability(t: Translator, card: Card | None) -> bool:
    """Whether the lender will not say what can be borrowed until this person logs in."""
    return t.setup.lender.needs_live_login and not (card and card.live_token(t.now))


def needed(t: Translator) -> str:
    """Why a newcomer cannot go on yet."""
    if t.setup.login_origin:
        return t("Log in with your library login first, and then go on from here.")
    return t("Link your library card first. You do it once, and then go on from here.")


def lapsed(t: Translator) -> str:
    return t("Your library login has run out. Log in again, and then go on from here.")


def login_invitation(t: Translator, address: str, reason: str | None = None) -> Screen:
    """One button that leads to the link page."""
    return kit.screen(
        kit.section(reason or t("Log in as you do on eReolen. Your PIN never passes through Slack.")),
        kit.actions(kit.link(t("Log in"), address, "primary")),
        kit.context(t("The link is for you alone. It works once, for 10 minutes.")),
    )


def form(t: Translator, current: Card | None, locked_until: datetime | None) -> Json:
    warning = t("Slack cannot mask your PIN, so make sure that no one can see your screen.")
    return kit.form(
        t,
        Form.LINK,
        t("Link your library card"),
        t("Link card"),
        kit.section(f"⚠ {locked(t, locked_until) if locked_until else warning}"),
        kit.field(
            "card", t("Card number or CPR number"), kit.text_box(LONGEST_SECRET) | {"focus_on_load": True}
        ),
        kit.field("pin", t("PIN"), kit.text_box(LONGEST_SECRET)),
        kit.context(promise(t)),
        _replacing(t, current),
    )


def invitation(t: Translator, address: str, current: Card | None, locked_until: datetime | None) -> Screen:
    text = t(
        "Type your card number and PIN on the library's own page, so that they never pass through Slack."
    )
    return kit.screen(
        kit.section(text),
        kit.section(f"⚠ {locked(t, locked_until)}") if locked_until else None,
        kit.actions(kit.link(t("Open the link page"), address, "primary")),
        kit.context(t("The link is for you alone. It works once, for 10 minutes.")),
        _replacing(t, current),
    )


def never_in_a_command(t: Translator) -> Screen:
    return kit.say(t("Do not type a card number or a PIN in a command. Use this button."), link_button(t))


def confirmation(t: Translator, support_id: str, blocked: bool) -> list[str]:
    text = t("Your support ID is {id}. Give it to the library instead of your card number.", id=support_id)
    return [f"⚠ {refusals.meaning(t, BLOCKED)}", text] if blocked else [text]


def heading(t: Translator, card: Card) -> str:
    return t("You are logged in") if card.is_login else t("Your library card is linked")


def linked(t: Translator, card: Card) -> Screen:
    lines = confirmation(t, f"*{kit.escape(card.support_id)}*", card.blocked)
    tick = "" if card.blocked else "✓ "
    return kit.screen(kit.section("\n".join((f"{tick}*{heading(t, card)}*", *lines))))


def locked(t: Translator, until: datetime) -> str:
    return t(
        "Too many wrong guesses, so linking is locked until {time}. The library can lift the lock.",
        time=t.moment(until),
    )


def first_step(t: Translator) -> Screen:
    text = t("Find a book with `/borrow`, and see your shelf with `/library`.")
    return kit.say(text, kit.button(t("Find a book"), buttons.Search()))


def card_moved(t: Translator) -> Screen:
    text = t(
        "Your library card or login has been linked to another Slack account, and is no longer "
        "linked here. "
        "If that was not you, change your PIN at the library and link the card again."
    )
    return kit.say(text, link_button(t))


def _replacing(t: Translator, current: Card | None) -> Json | None:
    if current is None:
        return None
    return kit.context(
        t("Another card would replace the one with support ID {id}.", id=kit.escape(current.support_id))
    )
