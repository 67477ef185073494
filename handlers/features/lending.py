"""/borrow: a book's page, the loan, and the wishlist."""

import re

from handlers.actions import Action
from handlers.features import search
from handlers.request import Request, Router, Trait
from handlers.views import book as views
from handlers.views import guide
from services import typed_text
from services.problems import OutOfDate
from services.typed_text import Isbn

router = Router()
_FRESH_SECONDS = 300


async def typed_isbn(request: Request, command: str) -> str | None:
    """The ISBN in a command. Anything else is answered here, with a search or with help."""
    typed = typed_text.book(request.text)
    if isinstance(typed, Isbn):
        request.wanted = f"{command} {typed.digits}"
        return typed.digits
    if not typed.text or request.text.strip("*_` ").lower() in ("help", "hjælp"):  # In quotes it is a title.
        await request.show(guide.for_command(request.t, command))
    else:
        await search.show_results(request, typed.text)
    return None


def clicked_isbn(request: Request, command: str = "/borrow") -> str:
    isbn = request.text.partition(":")[0]
    if not re.fullmatch(r"[0-9A-Za-z-]{1,40}", isbn):
        raise OutOfDate
    request.wanted = f"{command} {isbn}"
    return isbn


@router.on("/borrow")
async def offer(request: Request) -> None:
    if isbn := await typed_isbn(request, "/borrow"):
        await search.show_book(request, isbn)


@router.on(Action.SHOW)
async def show(request: Request) -> None:
    await search.show_book(request, clicked_isbn(request))


@router.on(Action.BORROW, Trait.CHANGES_SHELF, Trait.SETTLES_REMINDER)
async def borrow(request: Request) -> None:
    isbn, drawn_at = clicked_isbn(request), request.text.partition(":")[2]
    # Since an older button was drawn, the book may have been borrowed elsewhere.
    is_fresh = drawn_at.isdecimal() and 0 <= request.t.now.timestamp() - int(drawn_at[:12]) < _FRESH_SECONDS
    async with request.library.lending.borrow(request.patron, isbn, look_first=not is_fresh) as borrowed:
        await request.show(views.borrowed(request.t, borrowed))


@router.on(Action.WISH, Trait.CHANGES_SHELF)
async def wish(request: Request) -> None:
    await _choose(request, wanted=True)


@router.on(Action.UNWISH, Trait.CHANGES_SHELF)
async def unwish(request: Request) -> None:
    await _choose(request, wanted=False)


async def _choose(request: Request, *, wanted: bool) -> None:
    isbn = clicked_isbn(request)
    book = await request.library.wishlist.choose(request.patron, isbn, wanted=wanted)
    await request.show(views.wished(request.t, book))


@router.on(Action.OPEN_URL, Trait.NO_MODAL)
async def open_url(_: Request) -> None:
    """Slack reports a click on a link too, and wants only the acknowledgement."""
