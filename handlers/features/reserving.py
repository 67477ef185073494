"""/reserve: joining a queue, leaving it, and having the book borrowed when it is ready."""

from handlers.actions import Action
from handlers.features.lending import clicked_isbn, typed_isbn
from handlers.request import Request, Router, Trait
from handlers.views import book as views
from services.reserving import Reserved

router = Router()


@router.on("/reserve", Trait.CHANGES_SHELF)
async def command(request: Request) -> None:
    if isbn := await typed_isbn(request, "/reserve"):
        await _reserve(request, isbn)


@router.on(Action.RESERVE, Trait.CHANGES_SHELF)
async def click(request: Request) -> None:
    await _reserve(request, clicked_isbn(request, "/reserve"))


@router.on(Action.RESERVE_ANYWAY, Trait.CHANGES_SHELF, Trait.SETTLES_REMINDER)
async def after_refusal(request: Request) -> None:
    await _reserve(request, clicked_isbn(request, "/reserve"), even_if_free=True)


@router.on(Action.CANCEL, Trait.CHANGES_SHELF, Trait.SETTLES_REMINDER)
async def cancel(request: Request) -> None:
    book = await request.library.reserving.cancel(request.patron, clicked_isbn(request))
    await request.show(views.cancelled(request.t, book))


@router.on(Action.AUTO_BORROW_ON, Trait.CHANGES_SHELF)
async def auto_borrow_on(request: Request) -> None:
    await _choose_auto_borrow(request, wanted=True)


@router.on(Action.AUTO_BORROW_OFF, Trait.CHANGES_SHELF)
async def auto_borrow_off(request: Request) -> None:
    await _choose_auto_borrow(request, wanted=False)


async def _reserve(request: Request, isbn: str, *, even_if_free: bool = False) -> None:
    result = await request.library.reserving.reserve(request.patron, isbn, even_if_free=even_if_free)
    if isinstance(result, Reserved):
        await request.show(views.reserved(request.t, result, request.patron.preferences))
    else:
        await request.show(views.not_reserved(request.t, result, request.patron.card))


async def _choose_auto_borrow(request: Request, *, wanted: bool) -> None:
    isbn = clicked_isbn(request)
    book = await request.library.reserving.choose_auto_borrow(request.patron, isbn, wanted=wanted)
    await request.show(views.auto_borrow_chosen(request.t, book))
