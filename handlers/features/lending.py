"""/borrow: a book's page, the loan, and the wishlist."""

from functools import partial

from handlers import buttons
from handlers.features import search
from handlers.request import Request
from handlers.routing import Router
from handlers.views import book as views
from model.problems import Refused

router = Router()


@router.on("/borrow", command=partial(search.command_for, "/borrow"))
async def find(request: Request) -> None:
    name = await search.typed_name(request, "/borrow")
    if name:
        await search.show_named(request, [name])


@router.click(buttons.Show)
async def show(request: Request, button: buttons.Show) -> None:
    await search.show_book(request, button.isbn)


@router.click(buttons.Borrow, changes_shelf=True)
async def borrow(request: Request, button: buttons.Borrow) -> None:
    look_first = not button.is_fresh(request.t.now)
    try:
        async with request.services.lending.borrow(
            request.patron, button.isbn, look_first=look_first
        ) as borrowed:
            await request.show_outcome(views.borrowed(request.t, borrowed))
    except Refused as refused:
        request.services.full_quotas.note_refusal(request.patron, refused)
        raise
    await request.services.watches.end_for_loan(request.patron, button.isbn)


@router.click(buttons.Wish, changes_shelf=True)
async def wish(request: Request, button: buttons.Wish) -> None:
    book = await request.services.wishlist.choose(request.patron, button.isbn, wanted=True)
    await request.show(views.wished(request.t, book))


@router.click(buttons.Unwish, changes_shelf=True)
async def unwish(request: Request, button: buttons.Unwish) -> None:
    book = await request.services.wishlist.choose(request.patron, button.isbn, wanted=False)
    await request.show(views.wished(request.t, book))


@router.click(buttons.OpenUrl, needs_modal=False)
async def open_url(request: Request, button: buttons.OpenUrl) -> None:
    """Slack reports a click on a link too, and wants only the acknowledgement."""
