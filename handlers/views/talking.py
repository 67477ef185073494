"""What the bot says in its DM, besides the answers to commands."""

from handlers import buttons
from handlers.buttons import Button, Form
from handlers.translator import Translator
from handlers.views import importing, kit, linking
from handlers.views.kit import Json, Screen
from model.patrons import Card


def greeting(t: Translator, card: Card | None) -> Screen:
    hello = t("Hello!")
    return kit.say(f"{hello} {_what_to_write(t)}", None if card else linking.link_button(t))


def welcome_back(t: Translator) -> Screen:
    reply = t("You are welcome!")
    return kit.say(f"{reply} {_what_to_write(t)}")


def delete_it(t: Translator, card: Card | None) -> Screen:
    warning = t(
        "That looks like a CPR number, a card number or a PIN. I have neither searched for it nor kept it. "
        "*Delete your message*, since I cannot: open its menu and choose Delete message."
    )
    otherwise = t("If it is a title, put it in quotes. If it is an ISBN, write ISBN in front of it.")
    link = None if card else linking.link_button(t)
    return kit.screen(kit.section(f"⚠ {warning}"), kit.actions(link), kit.context(otherwise))


def no_files(t: Translator) -> Screen:
    text = t("I cannot open files or pictures. A printed book has its ISBN by the barcode on the back.")
    warning = t("If the file shows your library card or your CPR number, delete it.")
    return kit.screen(
        kit.section(f"{text} {_what_to_write(t)}"),
        kit.actions(importing.import_button(t)),
        kit.context(warning),
    )


def way_to_form(t: Translator, form: Json, command: str) -> Screen:
    """A button that opens the form, under the form's own title."""
    openers: dict[str, Button] = {
        Form.LINK: buttons.Link(command),
        Form.SEARCH: buttons.Search(),
        Form.SETTINGS: buttons.Settings(),
        Form.LOOKUP: buttons.Lookup(),
        Form.PASTE_LIST: buttons.PasteList(),
    }
    button = kit.button(form["title"]["text"], openers[form["callback_id"]], "primary")
    return kit.say(t("Click the button to open the form."), button)


def _what_to_write(t: Translator) -> str:
    book = (
        t("Write a title, an author or an ISBN, and I will find the book.")
        if t.setup.has_search
        else t("Write an ISBN, or a link that holds one, and I will find the book.")
    )
    more = t("Write `loans` to see your loans, or `help` for the rest.")
    return f"{book} {more}"
