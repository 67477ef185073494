"""What is said before an import, while it runs, and when it is over."""

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import Translator
from handlers.views import kit, linking
from handlers.views.kit import Json, Screen
from model.imports import ListImport
from model.patrons import Patron
from model.shelves import Part
from services.discovery.importing.imports import Added

_LONGEST_PASTE = 3000  # Slack's limit for a field.


def import_button(t: Translator) -> Json:
    return kit.button(t("Import a reading list"), buttons.ImportList())


def introduction(t: Translator, patron: Patron, upload_page: str | None, latest: ListImport | None) -> Screen:
    heading = t("Which books on your list can you borrow now?")
    ways = t("Paste ISBNs, links or titles, one on a line.")
    if upload_page:
        ways += " " + t("Or upload your export from Goodreads, StoryGraph, LibraryThing or BookWyrm.")
    last = None
    if latest and latest.books:
        last = kit.button(t("Show the last result"), buttons.ImportSummary(latest.run))
    about_link = t("The upload link is for you alone. It works once, for 30 minutes.")
    return kit.screen(
        kit.section(f"*{heading}*\n{ways}"),
        *(cut_short(t).blocks if latest and not latest.books else ()),
        None if t.setup.has_search else kit.section(f"⚠ {without_search(t)}"),
        *lapsed_login(t, patron),
        kit.actions(
            kit.button(t("Paste a list"), buttons.PasteList(), "primary"),
            kit.link(t("Upload a file"), upload_page),
            last,
        ),
        kit.context(f"{promise(t)} {about_link}" if upload_page else promise(t)),
    )


def promise(t: Translator) -> str:
    return t("Nothing is borrowed or reserved, and you choose what goes on your wishlist.")


def without_search(t: Translator) -> str:
    return t(
        "Search is not set up here, so I can find a book only by the ISBN of its e-book or audiobook, "
        "and not by its title or a printed book's ISBN."
    )


def lapsed_login(t: Translator, patron: Patron) -> list[Json]:
    """What an import cannot do without a live login, where the lender needs one."""
    if not t.setup.lender.needs_live_login or (patron.card and patron.card.live_token(t.now)):
        return []
    text = t(
        "Your library login has run out. I can still put books on your wishlist, but to see which you can "
        "borrow now, log in and then import the list."
    )
    return kit.say(f"⚠ {text}", linking.link_button(t, buttons.IMPORT_COMMAND)).blocks


def paste_form(t: Translator) -> Json:
    box = kit.text_box(_LONGEST_PASTE) | {"multiline": True, "focus_on_load": True}
    hint = t("An ISBN, a link or a title. Add the author for a surer match, as in “Tine - Herman Bang”.")
    return kit.form(
        t,
        Form.PASTE_LIST,
        t("Import a reading list"),
        t("Look them up"),
        kit.field("book", t("One book on each line"), box, hint if t.setup.has_search else without_search(t)),
        kit.context(promise(t)),
    )


def looking_up(t: Translator, done: int, total: int) -> Screen:
    if done:
        return kit.say(t("I have looked up {done} of {total} books …", done=done, total=total))
    return kit.say(t.plural("I am looking up {count} book …", "I am looking up {count} books …", total))


def adding(t: Translator, done: int, total: int) -> Screen:
    if done:
        return kit.say(t("I have added {done} of {total} books …", done=done, total=total))
    return kit.say(t("I am adding the books to your wishlist …"))


def under_way(t: Translator, running: ListImport) -> Screen:
    text = t(
        "Your import is under way, with {done} of {total} books done. I will tell you when it is finished.",
        done=running.done,
        total=running.total,
    )
    return kit.say(text)


def cut_short(t: Translator) -> Screen:
    return kit.say(t("Your import was cut short. It is safe to run `/library import` again."))


def adding_stopped(t: Translator, run: str) -> Screen:
    text = t("Not all the books were added. It is safe to try again: none is added twice.")
    return kit.say(text, kit.button(t("Try again"), buttons.ImportAdd(run), "primary"))


def added(t: Translator, outcome: Added) -> Screen:
    text = t.plural(
        "{count} book from your list is on your wishlist.",
        "{count} books from your list are on your wishlist.",
        outcome.count,
    )
    if outcome.refused:
        text += " " + t.plural(
            "{count} could not be added, since the library no longer has it.",
            "{count} could not be added, since the library no longer has them.",
            outcome.refused,
        )
    return kit.screen(
        kit.section(f"✓ {text}" if outcome.count else text),
        kit.actions(kit.button(t("Show my wishlist"), buttons.ListPage(Part.WISHLIST))),
        kit.context(t("I have forgotten the rest of your list.")),
    )


def discarded(t: Translator) -> Screen:
    return kit.say(t("I have forgotten your list."))
