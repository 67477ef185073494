"""/reserve: joining a queue, leaving it, and having the book borrowed when it is ready."""

from functools import partial

from handlers import buttons
from handlers.features import search
from handlers.request import Request
from handlers.routing import Router
from handlers.views import book as views
from model.problems import unblocked_card_of
from services.circulation.lending import NewLoan
from services.circulation.reserving import Reserved
from services.discovery.book_pages import BookPage

router = Router()


@router.on("/reserve", changes_shelf=True, command=partial(search.command_for, "/reserve"))
async def command(request: Request) -> None:
    name = await search.typed_name(request, "/reserve")
    if name is None:
        return
    card = unblocked_card_of(request.patron)
    page = await request.services.book_pages.open(request.patron, name)
    if page.is_as_named:
        await _reserve(request, page.standing.book.isbn, page=page)
    else:
        await request.show(views.not_reserved_yet(request.t, page, card))


@router.click(buttons.Reserve, changes_shelf=True)
async def click(request: Request, button: buttons.Reserve) -> None:
    await _reserve(request, button.isbn)


@router.click(buttons.ReserveAnyway, changes_shelf=True)
async def after_refusal(request: Request, button: buttons.ReserveAnyway) -> None:
    await _reserve(request, button.isbn, even_if_free=True)


@router.click(buttons.Cancel, changes_shelf=True)
async def cancel(request: Request, button: buttons.Cancel) -> None:
    book = await request.services.reserving.cancel(request.patron, button.isbn)
    await request.show_outcome(views.cancelled(request.t, book))


@router.click(buttons.AutoBorrowOn, changes_shelf=True)
async def auto_borrow_on(request: Request, button: buttons.AutoBorrowOn) -> None:
    book = await request.services.reserving.choose_auto_borrow(request.patron, button.isbn, wanted=True)
    await request.show(views.auto_borrow_chosen(request.t, book))


@router.click(buttons.AutoBorrowOff, changes_shelf=True)
async def auto_borrow_off(request: Request, button: buttons.AutoBorrowOff) -> None:
    book = await request.services.reserving.choose_auto_borrow(request.patron, button.isbn, wanted=False)
    await request.show(views.auto_borrow_chosen(request.t, book))


async def _reserve(
    request: Request, isbn: str, *, even_if_free: bool = False, page: BookPage | None = None
) -> None:
    standing = page.standing if page else None
    result = await request.services.reserving.reserve(
        request.patron, isbn, even_if_free=even_if_free, standing=standing
    )
    if isinstance(result, Reserved):
        await request.show_outcome(views.reserved(request.t, result, request.patron.preferences))
    elif isinstance(result, NewLoan):
        await request.show_outcome(views.lent_instead(request.t, result.book))
        await request.services.lending.close(result)
    else:
        await request.show(views.not_reserved(request.t, page or BookPage(result), request.patron.card))
