"""The search form and its results."""

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import Translator
from handlers.views import kit, rows
from handlers.views.kit import Json, Screen
from model.books import Book
from model.catalogue import MEDIA
from services.discovery.search import Results
from services.typed_text import LONGEST_TEXT


def form(t: Translator) -> Json:
    label = t("Title, author or ISBN") if t.setup.has_search else t("ISBN, or a link to the book")
    box = kit.text_box(LONGEST_TEXT) | {"focus_on_load": True}
    return kit.form(t, Form.SEARCH, t("Find a book"), t("Search"), kit.field("book", label, box))


def results(t: Translator, found: Results) -> Screen:
    query = found.query
    labels = {None: t("All formats")} | {medium: rows.media(t, medium) for medium in MEDIA}
    filters = [
        kit.button(f"✓ {label}" if medium is query.medium else label, buttons.Results(query.text, medium))
        for medium, label in labels.items()
    ]
    heading = t("Results for “{words}”", words=query.text)
    nothing = t("No e-books or audiobooks were found. Check the spelling, or try fewer words.")
    gaps = t("Some results or their availability could not be fetched. Search again in a moment.")
    return kit.screen(
        kit.titled(heading),
        kit.actions(*filters) if found.works or query.medium else None,
        *(block for number, work in enumerate(found.works) for block in _work(t, work, number)),
        None if found.works else kit.section(nothing),
        kit.context(gaps if found.is_partial else None),
        kit.context(rows.no_returns(t) if found.works else None),
        *kit.pager(t, query.page, found.last_page, lambda to: buttons.Results(query.text, query.medium, to)),
    )


def _work(t: Translator, editions: tuple[Book, ...], number: int) -> list[Json | None]:
    first = editions[0]
    lines = [f"{rows.medium(t, book.medium)}: {rows.status(t, book)}" for book in editions]
    cover = next((book.cover_url for book in editions if book.cover_url), None)
    more = [
        choice | {"text": kit.plain(f"{rows.medium(t, book.medium)}: {choice['text']['text']}")}
        for book in editions
        for choice in (kit.button(t("Details"), buttons.Show(book.isbn)), rows.wish_button(t, book))
    ]
    elements = [rows.main_button(t, book, with_medium=True) for book in editions]
    return [
        kit.DIVIDER,
        kit.titled(rows.title(t, first), rows.authors(first), *lines, image=cover),
        kit.actions(*elements, kit.menu(more), block_id=f"{kit.ROW}#{number}"),
    ]
