"""A book's card, which a whole channel sees, and what is said about sharing it."""

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, rows
from handlers.views.kit import Json, Screen
from services.discovery.previews import Preview


def card(t: Translator, book: Preview) -> Screen:
    """Only section, context and actions: Slack does not say which other blocks an unfurl takes."""
    formats = kit.joined(*(rows.medium(t, medium) for medium in book.media))
    return kit.screen(
        kit.titled(book.title or t("A book"), ", ".join(book.authors), formats, image=book.cover_url),
        kit.actions(kit.button(t("Can I borrow it?"), buttons.OpenShared(book.name.spelling))),
        kit.context(t("Only you see the answer, and the button borrows nothing.")),
    )


def share_button(t: Translator, isbn: str) -> Json:
    consequence = t("Everyone in this channel will see the book, but not your name or your loans.")
    return kit.asking_first(
        t, kit.button(t("Share"), buttons.Share(isbn)), t("Share this book?"), consequence
    )


def shared(t: Translator) -> Screen:
    news = t("The book is shared with the channel.")
    return kit.say(f"✓ {news}")


def only_in_a_channel(t: Translator) -> Screen:
    return kit.say(t("A book can only be shared in a channel. Look it up there with `/borrow`."))


def not_described(t: Translator) -> Screen:
    return kit.say(
        t("The book's details cannot be fetched just now, so nothing was shared. Try again later.")
    )


def not_invited(t: Translator, bot_user_id: str) -> Screen:
    mention = f"<@{bot_user_id}>"
    text = t(
        "Nothing was shared, because I am not in this channel. Type `/invite` and choose {bot}, "
        "then click Share again.",
        bot=mention,
    )
    return kit.say(text)


def not_allowed(t: Translator) -> Screen:
    return kit.say(t("Nothing was shared, because I may not post in this channel. Try another one."))


def in_doubt(t: Translator) -> Screen:
    return kit.say(
        t("Slack did not say whether the book was shared. Look in the channel before you try again.")
    )


def none_named(t: Translator) -> Screen:
    text = t("That message names no book by ISBN or link. I do not search for its other words.")
    return kit.say(text, kit.button(t("Find a book"), buttons.Search()))
