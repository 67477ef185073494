"""Finding a book, by an ISBN, a link or words."""

from collections.abc import Sequence
from dataclasses import replace

from handlers import buttons
from handlers.buttons import Form
from handlers.payloads import unwrap
from handlers.request import Request
from handlers.routing import Router
from handlers.views import book as book_views
from handlers.views import guide, suggestions, works
from handlers.views import search as views
from services.discovery import book_names
from services.discovery.book_names import BookName, Isbn, Words
from services.discovery.search import Query

router = Router()


@router.on("/library search")
async def search(request: Request) -> None:
    if request.text:
        await _find(request, Query(request.text))
    else:
        await request.place.open_form(views.form(request.t))


@router.click(buttons.Search, needs_modal=False)
async def ask(request: Request, button: buttons.Search) -> None:
    await request.place.open_form(views.form(request.t))


@router.on(Form.SEARCH)
async def submit(request: Request) -> None:
    await _find(request, Query(unwrap(request.typed("book"))))


@router.click(buttons.Results)
async def turn_page(request: Request, button: buttons.Results) -> None:
    query = Query(button.text, button.medium, button.page, button.only_available, button.only_quota_free)
    await _find(request, query)


@router.click(buttons.Editions)
async def list_editions(request: Request, button: buttons.Editions) -> None:
    found = await request.services.book_lists.editions_of(request.patron, button.isbn, button.page)
    await request.show(works.editions(request.t, found))


@router.click(buttons.WhatNext)
async def what_next(request: Request, button: buttons.WhatNext) -> None:
    found = await request.services.suggestions.after(request.patron, button.isbn)
    await request.show(suggestions.what_next(request.t, found))


async def typed_name(request: Request, command: str) -> BookName | None:
    """The one book that a command names. Anything else is answered here, with a list, a search or help."""
    named = book_names.read(request.text)
    if not isinstance(named, Words):
        if len(named) == 1:
            return named[0]
        await show_named(request, named)
    elif not named.text or request.text.strip("*_` ").lower() in ("help", "hjælp"):  # In quotes: a title.
        await request.show(guide.for_command(request.t, command))
    else:
        await _show_results(request, Query(named.text))
    return None


def command_for(command: str, text: str) -> str:
    """The command with its book, to go on with after linking. Words are not safe to carry in a button."""
    named = book_names.read(text)
    if isinstance(named, Words) or len(named) > 1:
        return ""
    return f"{command} {named[0].spelling}"


async def show_named(request: Request, names: Sequence[BookName]) -> None:
    """One book's page, or a list of several."""
    if len(names) == 1:
        page = await request.services.book_pages.open(request.patron, names[0])
        can_share = request.place.shared_channel is not None
        await request.show(book_views.page(request.t, page, request.patron.card, can_share=can_share))
    else:
        found = await request.services.book_lists.named(request.patron, names)
        await request.show(works.named(request.t, found))


async def show_book(request: Request, isbn: str) -> None:
    await show_named(request, [Isbn(isbn)])


async def _show_results(request: Request, query: Query) -> None:
    results = await request.services.search.find(request.patron, query)
    await request.show(views.results(request.t, results, request.patron.card))


async def _find(request: Request, typed: Query) -> None:
    named = book_names.read(typed.text)
    if isinstance(named, Words):
        await _show_results(request, replace(typed, text=named.text))
    else:
        await show_named(request, named)
