"""A person's rights: to see what is stored about them, and to have it erased."""

from handlers.actions import Action
from handlers.request import Request, Router, Trait
from handlers.views import export as export_views
from handlers.views import privacy as views
from storage.patrons import Patron

router = Router()


@router.on("/library unlink")
async def ask(request: Request) -> None:
    await request.show(views.confirm_unlink(request.t, request.patron))


@router.on(Action.UNLINK, Trait.CHANGES_SHELF)
async def unlink(request: Request) -> None:
    await request.library.accounts.erase(request.patron.user_id)
    request.patron = Patron(request.patron.user_id)
    await request.show(views.unlinked(request.t))


@router.on(Action.KEEP_CARD)
async def keep(request: Request) -> None:
    await request.show(views.kept(request.t))


@router.on("/library export")
@router.on(Action.EXPORT)
async def export(request: Request) -> None:
    stored = await request.library.accounts.export(request.patron)
    page = int(request.text[:4]) if request.text.isdecimal() else 1
    await request.show(export_views.page(request.t, stored, page))
