"""Finding a book, by its ISBN or by words."""

import re

from handlers.actions import Action, Form
from handlers.payloads import unwrap
from handlers.request import Request, Router, Trait
from handlers.views import book as book_views
from handlers.views import search as views
from services import typed_text
from services.problems import OutOfDate
from services.pubhub import Medium
from services.search import Query
from services.typed_text import Isbn

router = Router()


async def show_book(request: Request, isbn: str) -> None:
    offer = await request.library.offers.of(request.patron, isbn)
    await request.show(book_views.page(request.t, offer, request.patron.card))


async def show_results(request: Request, text: str, medium: Medium | None = None, page: int = 1) -> None:
    results = await request.library.search.find(request.patron, Query(text, medium, page))
    await request.show(views.results(request.t, results))


@router.on("/library search")
async def search(request: Request) -> None:
    await _find(request, request.text) if request.text else await ask(request)


@router.on(Action.SEARCH, Trait.NO_MODAL)
async def ask(request: Request) -> None:
    await request.reply.open(views.form(request.t))


@router.on(Form.SEARCH)
async def submit(request: Request) -> None:
    await _find(request, unwrap(request.typed("book")))


@router.on(Action.RESULTS)
async def turn_page(request: Request) -> None:
    found = re.fullmatch(r"(all|ebook|audiobook) ([1-9][0-9]{0,4}) (.+)", request.text)
    if not found:
        raise OutOfDate
    await _find(request, found[3], None if found[1] == "all" else Medium(found[1]), int(found[2]))


async def _find(request: Request, text: str, medium: Medium | None = None, page: int = 1) -> None:
    typed = typed_text.book(text)
    if isinstance(typed, Isbn):
        await show_book(request, typed.digits)
    else:
        await show_results(request, typed.text, medium, page)
