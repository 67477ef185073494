"""The search form and its results."""

from dataclasses import replace

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import Translator
from handlers.views import kit, linking, rows, works
from handlers.views.kit import Json, Screen
from model.catalogue import MEDIA
from model.patrons import Card
from services.discovery.book_names import LONGEST_SEARCH
from services.discovery.search import Query, Results
from services.typed_text import LONGEST_TEXT


def form(t: Translator) -> Json:
    label = t("Title, author or ISBN") if t.setup.has_search else t("ISBN, or a link to the book")
    box = kit.text_box(LONGEST_TEXT) | {"focus_on_load": True}
    return kit.form(t, Form.SEARCH, t("Find a book"), t("Search"), kit.field("book", label, box))


def results(t: Translator, found: Results, card: Card | None = None) -> Screen:
    query = found.query
    heading = t("Results for “{words}”", words=query.text) if query.text else t("Titles outside the quota")
    shows_filters = found.has_hits or query.is_filtered
    return kit.screen(
        kit.titled(heading),
        kit.actions(*_filters(t, query)) if shows_filters else None,
        _full_quota(t, found),
        *(_ask_to_log_in(t) if found.works and linking.hides_availability(t, card) else []),
        *(block for number, work in enumerate(found.works) for block in works.row(t, work, number)),
        *([] if found.works else _nothing(t, found)),
        kit.context(works.gaps(t) if found.is_partial else None),
        kit.context(rows.no_returns(t) if found.works else None),
        *kit.pager(t, query.page, found.last_page, lambda to: _asking(replace(query, page=to))),
    )


def _filters(t: Translator, query: Query) -> list[Json]:
    """One format is chosen, and each of the others is turned on and off by itself."""
    first = replace(query, page=1)
    formats = {None: t("All formats")} | {medium: rows.media(t, medium) for medium in MEDIA}
    choices = [(label, each is query.medium, replace(first, medium=each)) for each, label in formats.items()]
    is_available, is_free = query.only_available, query.only_quota_free
    choices.append((t("Available now"), is_available, replace(first, only_available=not is_available)))
    if query.text:
        choices.append((t("Outside my quota"), is_free, replace(first, only_quota_free=not is_free)))
    return [kit.button(f"✓ {label}" if is_on else label, _asking(to)) for label, is_on, to in choices]


def _ask_to_log_in(t: Translator) -> list[Json | None]:
    return [
        kit.section(t("Log in to see which of these you can borrow.")),
        kit.actions(linking.link_button(t)),
    ]


def _full_quota(t: Translator, found: Results) -> Json | None:
    books = [book for work in found.works for book in work]
    if not any(book.medium in found.full_quotas and not book.is_quota_free for book in books):
        return None
    media = ", ".join(rows.media(t, medium).lower() for medium in found.full_quotas)
    text = t(
        "Your quota for {media} is used up. *Outside my quota* shows what you can still borrow.", media=media
    )
    return kit.section(f"⚠ {text}")


def _nothing(t: Translator, found: Results) -> list[Json | None]:
    query = found.query
    if query.page < found.last_page:
        return [kit.section(t("Nothing on this page can be borrowed here. There is more on the next."))]
    if query.page > 1:
        return [kit.section(t("There is nothing more that can be borrowed here."))]
    if found.elsewhere:
        waiting = (works.row_to_wait_for(t, work, number) for number, work in enumerate(found.elsewhere))
        return [*(block for row in waiting for block in row), _other_spelling(t, found)]
    if found.spelling:
        return [kit.section(t("Nothing was found with that spelling.")), _other_spelling(t, found)]
    if query.is_filtered:
        can_widen = query.only_quota_free and query.text
        wider = kit.button(t("All titles outside the quota"), _asking(replace(query, text="")))
        return [
            kit.section(t("Nothing was found with these filters.")),
            kit.actions(wider if can_widen else None),
        ]
    if found.has_hits:
        return [kit.section(t("The library's catalogue has it, but not in an edition that I can lend."))]
    return [kit.section(t("No e-books or audiobooks were found. Check the spelling, or try fewer words."))]


def _other_spelling(t: Translator, found: Results) -> Json | None:
    if not found.spelling:
        return None
    label = t("Search for “{words}”", words=kit.cut(found.spelling, 50))
    other = replace(found.query, text=found.spelling[:LONGEST_SEARCH])
    return kit.actions(kit.button(label, _asking(other), "primary"))


def _asking(query: Query) -> buttons.Results:
    return buttons.Results(query.text, query.medium, query.page, query.only_available, query.only_quota_free)
