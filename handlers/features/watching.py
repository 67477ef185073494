"""Tell me when I can borrow it."""

from handlers import buttons
from handlers.request import Request
from handlers.routing import Router
from handlers.views import book as book_views
from handlers.views import watches as views
from services.discovery.book_names import BookName, CatalogueId, Isbn

router = Router()


@router.click(buttons.WatchEdition, changes_shelf=True)
async def watch_edition(request: Request, button: buttons.WatchEdition) -> None:
    await _begin(request, Isbn(button.isbn), is_over_quota=button.was_just_refused(request.t.now))


@router.click(buttons.WatchWork, changes_shelf=True)
async def watch_work(request: Request, button: buttons.WatchWork) -> None:
    await _begin(request, CatalogueId(button.text))


@router.click(buttons.StopWatching, changes_shelf=True)
async def stop(request: Request, button: buttons.StopWatching) -> None:
    watch = await request.services.watches.stop(request.patron, button.text)
    await request.show(views.stopped(request.t, watch))


async def _begin(request: Request, name: BookName, *, is_over_quota: bool = False) -> None:
    watch = await request.services.watches.begin(request.patron, name, is_over_quota=is_over_quota)
    if watch:
        await request.show(views.begun(request.t, watch))
    else:
        page = await request.services.book_pages.open(request.patron, name)
        await request.show(book_views.nothing_to_wait_for(request.t, page, request.patron.card))
