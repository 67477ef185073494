"""Finding a book, by its ISBN or by words."""

from collections.abc import Sequence

from handlers import buttons
from handlers.buttons import Form
from handlers.payloads import unwrap
from handlers.request import Request
from handlers.routing import Router
from handlers.views import book as book_views
from handlers.views import guide
from handlers.views import search as views
from model.catalogue import Medium
from model.problems import BadInput, Mistake
from services.discovery import book_names
from services.discovery.book_names import BookName, Isbn
from services.discovery.search import Query

router = Router()


@router.on("/library search")
async def search(request: Request) -> None:
    if request.text:
        await _find(request, request.text)
    else:
        await request.place.open_form(views.form(request.t))


@router.click(buttons.Search, needs_modal=False)
async def ask(request: Request, button: buttons.Search) -> None:
    await request.place.open_form(views.form(request.t))


@router.on(Form.SEARCH)
async def submit(request: Request) -> None:
    await _find(request, unwrap(request.typed("book")))


@router.click(buttons.Results)
async def turn_page(request: Request, button: buttons.Results) -> None:
    await _find(request, button.text, button.medium, button.page)


async def typed_isbn(request: Request, command: str) -> str | None:
    """The ISBN in a command. Anything else is answered here, with a search or with help."""
    named = book_names.read(request.text)
    if isinstance(named, Isbn):
        return named.digits
    if not named.text or request.text.strip("*_` ").lower() in ("help", "hjælp"):  # In quotes it is a title.
        await request.show(guide.for_command(request.t, command))
    else:
        await _show_results(request, Query(named.text))
    return None


def command_for(command: str, text: str) -> str:
    """The command with its book, to go on with after linking. Only an ISBN is safe to carry in a button."""
    named = book_names.read(text)
    return f"{command} {named.digits}" if isinstance(named, Isbn) else ""


async def show_named(request: Request, names: Sequence[BookName]) -> None:
    """The page of the first of these books that has a digital edition."""
    for name in names:
        work = await request.services.search.identify(name)
        isbns = [edition.isbn for edition in work.editions] if work else []
        if isinstance(name, Isbn) and (name.digits in isbns or not isbns):
            return await show_book(request, name.digits)
        if isbns:
            return await show_book(request, isbns[0])
    raise BadInput(Mistake.LINK_WITHOUT_ISBN)


async def show_book(request: Request, isbn: str) -> None:
    standing = await request.services.holdings.standing(request.patron, isbn)
    await request.show(book_views.page(request.t, standing, request.patron.card))


async def _show_results(request: Request, query: Query) -> None:
    results = await request.services.search.find(request.patron, query)
    await request.show(views.results(request.t, results))


async def _find(request: Request, text: str, medium: Medium | None = None, page: int = 1) -> None:
    named = book_names.read(text)
    if isinstance(named, Isbn):
        await show_book(request, named.digits)
    else:
        await _show_results(request, Query(named.text, medium, page))
