"""Works and their editions: in a row, in a list, and as the ways on from a book's page."""

from collections.abc import Sequence

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, rows, watches
from handlers.views.kit import Json, Screen
from model.books import Book
from model.catalogue import Medium
from model.works import Work
from services.discovery.book_lists import MOST_NAMED, EditionList, Entry, NamedList
from services.discovery.book_names import Isbn
from services.discovery.book_pages import BookPage


def row(t: Translator, editions: Sequence[Book], number: int) -> list[Json | None]:
    """A work with one edition in each medium. Each has its line of facts and its button."""
    first = editions[0]
    lines = [f"{rows.edition(t, book)} – {rows.status(t, book)}" for book in editions]
    cover = next((book.cover_url for book in editions if book.cover_url), None)
    more = [
        choice | {"text": kit.plain(f"{rows.format_name(t, book)}: {choice['text']['text']}")}
        for book in editions
        for choice in (rows.details_button(t, book.isbn), rows.wish_button(t, book))
    ]
    elements = [rows.main_button(t, book, with_medium=True) for book in editions]
    return [
        kit.DIVIDER,
        kit.titled(rows.title(t, first), rows.authors(first), *lines, image=cover),
        kit.actions(*elements, kit.menu(more), block_id=f"{kit.ROW}#{number}"),
    ]


def named(t: Translator, found: NamedList) -> Screen:
    """The books that a text named."""
    count = len(found.entries)
    rest = t("I show the first {count}. Send the others by themselves.", count=MOST_NAMED)
    return kit.screen(
        kit.titled(t.plural("{count} book", "{count} books", count)),
        *(block for number, each in enumerate(found.entries) for block in _entry(t, found, each, number)),
        kit.context(rest if found.left_out else None),
        kit.context(gaps(t) if found.is_partial else None),
        kit.context(rows.no_returns(t) if any(entry.books for entry in found.entries) else None),
    )


def editions(t: Translator, found: EditionList) -> Screen:
    """A work's editions, each with its own button."""
    blocks: list[Json | None] = []
    for number, book in enumerate(found.books):
        details = rows.details_button(t, book.isbn)
        main = rows.main_button(t, book)
        is_same = main and main["action_id"] == details["action_id"]
        summary = rows.summary(t, book, narrated_by(t, found.work, book), rows.status(t, book))
        elements = kit.actions(None if is_same else main, details, block_id=f"{kit.ROW}#{number}")
        blocks += [kit.DIVIDER, summary, elements]
    return kit.screen(
        kit.titled(t("Editions of “{title}”", title=kit.cut(found.work.title, 100))),
        *blocks,
        kit.context(rows.no_returns(t)),
        *kit.pager(t, found.page, found.last_page, lambda to: buttons.Editions(found.isbn, to)),
    )


def only_elsewhere(t: Translator, work: Work) -> Json:
    """A work that has no edition to lend here."""
    return kit.titled(work.title, ", ".join(work.authors), why_not_here(t, work), image=work.cover_url)


def row_to_wait_for(t: Translator, work: Work, number: int) -> list[Json | None]:
    """The same in a list, with the button that watches for an edition."""
    elements = kit.actions(watches.work_button(t, work), block_id=f"{kit.ROW}#{number}")
    return [only_elsewhere(t, work), elements]


def why_not_here(t: Translator, work: Work) -> str:
    if work.is_in_print:
        return t("The library has this book only in print, so I cannot lend it.")
    return t("The library has no e-book or audiobook of this that I can lend.")


def ways_on(t: Translator, page: BookPage) -> list[Json]:
    """Buttons from a book's page to its other format and its other editions."""
    book = page.standing.book
    others = [each for each in page.work.editions if each.isbn != book.isbn] if page.work else []
    labels = {Medium.EBOOK: t("Show e-book"), Medium.AUDIOBOOK: t("Show audiobook")}
    twins = [each for each in others if each.medium is not book.medium]
    twins.sort(key=lambda each: each.language != book.language)
    elements = [kit.button(labels[twin.medium], buttons.Show(twin.isbn)) for twin in twins[:1]]
    if len(others) > len(elements):
        count = len(others) + 1
        elements.append(kit.button(t("All {count} editions", count=count), buttons.Editions(book.isbn)))
    elif page.is_work_pending:
        elements.append(kit.button(t("Other editions"), buttons.Editions(book.isbn)))
    return elements


def narrated_by(t: Translator, work: Work | None, book: Book) -> str | None:
    edition = work.edition(book.isbn) if work else None
    if not (edition and edition.narrators):
        return None
    return t("Read by {names}", names=kit.cut(", ".join(edition.narrators), 100))


def in_series(t: Translator, work: Work | None) -> str | None:
    places = work.series[:2] if work else ()
    names = [f"{place.title} ({place.number})" if place.number else place.title for place in places]
    return t("Series: {names}", names=", ".join(names)) if names else None


def gaps(t: Translator) -> str:
    return t("Some results or their availability could not be fetched. Search again in a moment.")


def _entry(t: Translator, found: NamedList, entry: Entry, number: int) -> list[Json | None]:
    if entry.books:
        return row(t, entry.books, number)
    if entry.work:
        return [kit.DIVIDER, *row_to_wait_for(t, entry.work, number)]
    is_isbn = isinstance(entry.name, Isbn)
    name = t("ISBN {isbn}", isbn=entry.name.spelling) if is_isbn else t("A link")
    if found.is_partial:
        why = t("I could not look it up just now.")
    elif t.setup.has_search:
        why = t("The library's catalogue does not have it.")
    else:
        why = t("Here I can find a book only by the ISBN of its e-book or audiobook.")
    return [kit.DIVIDER, kit.titled(name, why)]
