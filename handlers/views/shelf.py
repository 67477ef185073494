"""The shelf: as a message, as one list, and as the App Home."""

from datetime import datetime

from handlers import buttons
from handlers.translator import Translator
from handlers.views import guide, importing, kit, linking, quotas, refusals, rows, watches
from handlers.views.kit import Json, Screen
from model.books import LoanStatus
from model.patrons import Card, Patron
from model.problems import Refused
from model.refusals import BLOCKED
from model.shelves import Page, Part, Shelf

_ORDER = (Part.READY, Part.LOANS, Part.QUEUED, Part.WISHLIST)
_WATCHES_WITH_WISHLIST = 5


def listing(t: Translator, page: Page) -> Screen:
    place = buttons.ListPage(page.part, page.number).value()
    pager = kit.pager(t, page.number, page.last, lambda to: buttons.ListPage(page.part, to))
    if page.part is Part.WATCHES:
        return kit.screen(*watches.listed(t, page.watches, page.total, place), *pager)
    warning = _from_memory(t, page.as_of, f"/library {page.part}")
    return kit.screen(*warning, *_part(t, page, place), *pager, *_first_watches(t, page, place))


def overview(t: Translator, shelf: Shelf, patron: Patron) -> Screen:
    blocks = _warnings(t, shelf, patron)
    for page in _shown(shelf):
        whole = Part.RESERVATIONS if page.part in (Part.READY, Part.QUEUED) else page.part
        more = kit.button(t("Show all {count}", count=page.total), buttons.ListPage(whole))
        blocks += [*_part(t, page), kit.actions(more) if page.last > 1 else None]
    return kit.screen(*blocks, *_quotas(t, shelf), _tools(t, shelf), _support_id(t, patron.cards[0]))


def home(t: Translator, shelf: Shelf, patron: Patron) -> Json:
    refresh = kit.button(t("Refresh"), buttons.HomePages())
    blocks = [_tools(t, shelf, importing.import_button(t), refresh), *_warnings(t, shelf, patron)]
    for page in _shown(shelf):
        blocks += [kit.DIVIDER, *_part(t, page), *_home_pager(t, page)]
    blocks += [kit.DIVIDER, *_quotas(t, shelf), _support_id(t, patron.cards[0])]
    pages = buttons.HomePages({page.part: page.number for page in shelf.pages.values()}).value()
    return {"type": "home", "blocks": list(filter(None, blocks)), "private_metadata": pages}


def empty_home(t: Translator) -> Json:
    return {"type": "home", "blocks": guide.welcome(t).blocks}


def _shown(shelf: Shelf) -> list[Page]:
    pages = (shelf.pages[part] for part in _ORDER if part in shelf.pages)
    return [page for page in pages if page.total or page.part is Part.LOANS]


def _name(t: Translator, part: Part) -> str:
    return {
        Part.READY: t("Ready for you"),
        Part.LOANS: t("Loans"),
        Part.QUEUED: t("In the queue"),
        Part.WISHLIST: t("Wishlist"),
        Part.RESERVATIONS: t("Reservations"),
    }[part]


def _part(t: Translator, page: Page, place: str = "") -> list[Json | None]:
    gaps = t("What you have on your former card cannot be fetched just now.") if page.is_partial else None
    if not page.total:
        nothing = {
            Part.LOANS: t("You have no loans. Find a book with `/borrow`."),
            Part.WISHLIST: t("Your wishlist is empty. Every book has a button that adds it."),
        }.get(page.part) or t("You have no reservations. Join a queue with `/reserve`.")
        way_on = kit.actions(importing.import_button(t)) if page.part is Part.WISHLIST else None
        return [kit.header(_name(t, page.part)), kit.section(gaps or nothing), way_on]
    blocks: list[Json | None] = [kit.header(f"{_name(t, page.part)} ({page.total})"), kit.context(gaps)]
    for number, book in enumerate(page.books):
        details = rows.details_button(t, book.isbn)
        extra = (
            rows.wish_button(t, book)
            if page.part is Part.WISHLIST
            else kit.menu([details, rows.wish_button(t, book)])
        )
        block_id = f"{kit.ROW} {place}#{page.part}{number}"
        what_next = rows.what_next_button(t, book) if page.part is Part.LOANS else None
        main = list(filter(None, rows.actions_for(t, book)))
        if page.part is Part.WISHLIST and not main:
            main = [details]  # Its page says why it cannot be had, and offers to watch it.
        elements = kit.actions(*main, what_next, extra, block_id=block_id)
        blocks += [kit.DIVIDER if number else None, rows.summary(t, book), elements]
    if any(book.status in (LoanStatus.LOANABLE, LoanStatus.READY) for book in page.books):
        blocks.append(kit.context(rows.no_returns(t)))
    return blocks


def _first_watches(t: Translator, page: Page, place: str) -> list[Json | None]:
    if not page.watches:
        return []
    first, total = page.watches[:_WATCHES_WITH_WISHLIST], len(page.watches)
    more = kit.button(t("Show all {count}", count=total), buttons.ListPage(Part.WATCHES))
    return [
        kit.DIVIDER,
        *watches.listed(t, first, total, place),
        kit.actions(more) if total > len(first) else None,
    ]


def _home_pager(t: Translator, page: Page) -> list[Json | None]:
    return kit.pager(t, page.number, page.last, lambda to: buttons.HomePages({page.part: to}))


def _warnings(t: Translator, shelf: Shelf, patron: Patron) -> list[Json | None]:
    texts = [refusals.meaning(t, BLOCKED)] if patron.cards[0].blocked else []
    if failure := shelf.failure:
        names = {Part.LOANS: t("Loans"), Part.QUEUED: t("Reservations"), Part.WISHLIST: t("Wishlist")}
        missing = ", ".join(name for part, name in names.items() if part not in shelf.pages).lower()
        text = t("I could not show these just now: {parts}. Try again in a few minutes.", parts=missing)
        if isinstance(failure, Refused):
            texts.append(refusals.meaning(t, failure.refusal))
        texts.append(text)
    as_of = next((page.as_of for page in shelf.pages.values() if page.as_of), None)
    blocks: list[Json | None] = [kit.section(f"⚠ {text}") for text in texts]
    if patron.card is None:
        switched = t("The library has changed its lending system. Log in to borrow and reserve.")
        blocks += [kit.section(f"⚠ {switched}"), kit.actions(linking.link_button(t, "/library"))]
    return blocks + _from_memory(t, as_of, "/library")


def _from_memory(t: Translator, as_of: datetime | None, command: str) -> list[Json | None]:
    if as_of is None:
        return []
    text = t("Your login has run out, so this is how things stood on {time}.", time=t.moment(as_of))
    return [kit.section(f"⚠ {text}"), kit.actions(linking.link_button(t, command))]


def _quotas(t: Translator, shelf: Shelf) -> list[Json]:
    bars = [(quotas.name(t, quota), quotas.bar(t, quota)) for quota in shelf.quotas]
    return [kit.header(t("Your quota")), kit.fields(bars)] if bars else []


def _tools(t: Translator, shelf: Shelf, *more: Json) -> Json | None:
    search = kit.button(t("Find a book"), buttons.Search(), style="primary")
    waiting = watches.list_button(t, shelf.watch_count)
    return kit.actions(
        search, waiting, kit.button(t("Settings"), buttons.Settings()), *more, block_id=kit.ROW
    )


def _support_id(t: Translator, card: Card) -> Json | None:
    return kit.context(
        t(
            "Your support ID is *{id}*. Give it to the library if you need help.",
            id=kit.escape(card.support_id),
        )
    )
