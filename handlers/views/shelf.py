"""The shelf: as a message, as one list, and as the App Home."""

from handlers.actions import Action
from handlers.views import guide, kit, refusals, rows
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from services.problems import BLOCKED
from services.pubhub import LoanStatus, PubhubRefusal
from services.shelves import Page, Part, Shelf
from storage.patrons import Card

_ORDER = (Part.READY, Part.LOANS, Part.QUEUED, Part.WISHLIST)


def listing(t: Voice, page: Page) -> Screen:
    place = f"{page.part}={page.number}"
    return kit.screen(*_part(t, page, place), *_pager(t, page, Action.LIST))


def overview(t: Voice, shelf: Shelf, card: Card) -> Screen:
    blocks = _warnings(t, shelf, card)
    for page in _shown(shelf):
        whole = Part.RESERVATIONS if page.part in (Part.READY, Part.QUEUED) else page.part
        more = kit.button(t("Show all {count}", count=page.total), Action.LIST, f"{whole}=1")
        blocks += [*_part(t, page), kit.actions(more) if page.last > 1 else None]
    return kit.screen(*blocks, *_quotas(t, shelf), _tools(t), _support_id(t, card))


def home(t: Voice, shelf: Shelf, card: Card) -> Json:
    blocks = [_tools(t, kit.button(t("Refresh"), Action.HOME_PAGE)), *_warnings(t, shelf, card)]
    for page in _shown(shelf):
        blocks += [kit.DIVIDER, *_part(t, page), *_pager(t, page, Action.HOME_PAGE)]
    blocks += [kit.DIVIDER, *_quotas(t, shelf), _support_id(t, card)]
    pages = " ".join(f"{page.part}={page.number}" for page in shelf.pages.values())
    return {"type": "home", "blocks": list(filter(None, blocks)), "private_metadata": pages}


def empty_home(t: Voice) -> Json:
    return {"type": "home", "blocks": guide.welcome(t).blocks}


def _shown(shelf: Shelf) -> list[Page]:
    pages = (shelf.pages[part] for part in _ORDER if part in shelf.pages)
    return [page for page in pages if page.total or page.part is Part.LOANS]


def _name(t: Voice, part: Part) -> str:
    return {
        Part.READY: t("Ready for you"),
        Part.LOANS: t("Loans"),
        Part.QUEUED: t("In the queue"),
        Part.WISHLIST: t("Wishlist"),
        Part.RESERVATIONS: t("Reservations"),
    }[part]


def _part(t: Voice, page: Page, place: str = "") -> list[Json | None]:
    if not page.total:
        nothing = {
            Part.LOANS: t("You have no loans. Find a book with `/borrow`."),
            Part.WISHLIST: t("Your wishlist is empty. Every book has a button that adds it."),
        }.get(page.part) or t("You have no reservations. Join a queue with `/reserve`.")
        return [kit.header(_name(t, page.part)), kit.section(nothing)]
    blocks: list[Json | None] = [kit.header(f"{_name(t, page.part)} ({page.total})")]
    for number, book in enumerate(page.books):
        details = kit.button(t("Details"), Action.SHOW, book.isbn)
        extra = (
            rows.wish_button(t, book)
            if page.part is Part.WISHLIST
            else kit.menu([details, rows.wish_button(t, book)])
        )
        block_id = f"{kit.ROW} {place}#{page.part}{number}"
        buttons = kit.actions(*rows.buttons(t, book), extra, block_id=block_id)
        blocks += [kit.DIVIDER if number else None, rows.summary(t, book), buttons]
    if any(book.status in (LoanStatus.LOANABLE, LoanStatus.READY) for book in page.books):
        blocks.append(kit.context(rows.no_returns(t)))
    return blocks


def _pager(t: Voice, page: Page, action: Action) -> list[Json | None]:
    return kit.pager(t, page.number, page.last, action, lambda to: f"{page.part}={to}")


def _warnings(t: Voice, shelf: Shelf, card: Card) -> list[Json | None]:
    texts = [refusals.meaning(t, BLOCKED)] if card.blocked else []
    if failure := shelf.failure:
        names = {Part.LOANS: t("Loans"), Part.QUEUED: t("Reservations"), Part.WISHLIST: t("Wishlist")}
        missing = ", ".join(name for part, name in names.items() if part not in shelf.pages).lower()
        text = t("Pubhub could not show these just now: {parts}. Try again in a few minutes.", parts=missing)
        if isinstance(failure, PubhubRefusal):
            texts.append(refusals.meaning(t, str(failure.code)))
        texts.append(text)
    return [kit.section(f"⚠ {text}") for text in texts]


def _quotas(t: Voice, shelf: Shelf) -> list[Json]:
    bars = [(rows.media(t, quota.medium), rows.bar(t, quota)) for quota in shelf.quotas]
    return [kit.header(t("Your quota")), kit.fields(bars)] if bars else []


def _tools(t: Voice, *more: Json) -> Json | None:
    search = kit.button(t("Find a book"), Action.SEARCH, style="primary")
    return kit.actions(search, kit.button(t("Settings"), Action.SETTINGS), *more, block_id=kit.ROW)


def _support_id(t: Voice, card: Card) -> Json | None:
    return kit.context(
        t(
            "Your support ID is *{id}*. Give it to the library if you need help.",
            id=kit.escape(card.support_id),
        )
    )
