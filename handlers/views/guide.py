"""The welcome and the help."""

from handlers import buttons
from handlers.translator import LANGUAGES, Translator
from handlers.views import kit, linking
from handlers.views.kit import Screen


def welcome(t: Translator) -> Screen:
    heading = t("Your library, in Slack")
    text = t(
        "Borrow e-books and audiobooks, join the queue for popular ones, and hear from me before a loan "
        "ends. "
        "Only you can see what you read."
    )
    link = linking.link_button(t)
    others = [
        kit.button(name, buttons.Language(code)) for code, name in LANGUAGES.items() if code != t.language
    ]
    return kit.screen(kit.header(heading), kit.section(text), kit.actions(link, *others))


def for_command(t: Translator, command: str) -> Screen:
    purpose = (
        t("Which book would you like to borrow?")
        if command == "/borrow"
        else t("Which book would you like to reserve?")
    )
    by_isbn = t("Type `{command}` and an ISBN, or a link that holds one.", command=command)
    by_words = t("Type `{command}` and a title, an author, an ISBN or a link.", command=command)
    text = f"{purpose} {by_words if t.setup.has_search else by_isbn}"
    return kit.say(text, kit.button(t("Find a book"), buttons.Search()))


def everything(t: Translator, *, is_unknown: bool = False) -> Screen:
    book = t("title, author or ISBN") if t.setup.has_search else "ISBN"
    commands = {
        f"/borrow {book}": t("show a book and borrow it"),
        f"/reserve {book}": t("join the queue for a book"),
        "/library": t("your shelf and your support ID"),
        "/library loans": t("your loans"),
        "/library reservations": t("your reservations"),
        "/library wishlist": t("books that you have saved"),
        "/library search": t("find a book"),
        "/library import": t("check a reading list"),
        "/library settings": t("your reminders and language"),
        "/library link": t("log in") if t.setup.login_origin else t("link your library card"),
        "/library unlink": t("log out and erase your data")
        if t.setup.login_origin
        else t("unlink it and erase your data"),
        "/library export": t("see everything that is stored about you"),
    }
    heading = (
        t("I do not know that command. Here is what I can do:") if is_unknown else t("Here is what I can do:")
    )
    lines = "\n".join(f"`{command}` – {purpose}" for command, purpose in commands.items())
    staff = t("For staff, in the support channel: `/library lookup` and `/library report`.")
    in_a_dm = t("In a DM to me, leave out the command: write just the book, or a word such as `loans`.")
    notes = f"{in_a_dm}\n{staff}" if t.setup.support_channel else in_a_dm
    return kit.screen(kit.section(f"{heading}\n{lines}"), kit.context(notes))
