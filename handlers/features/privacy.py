"""A person's rights: to see what is stored about them, and to have it erased."""

from handlers import buttons
from handlers.request import Request
from handlers.routing import Router
from handlers.views import export as export_views
from handlers.views import privacy as views

router = Router()


@router.on("/library unlink")
async def ask(request: Request) -> None:
    await request.show(views.confirm_unlink(request.t, request.patron))


@router.click(buttons.Unlink, changes_shelf=True)
async def unlink(request: Request, button: buttons.Unlink) -> None:
    await request.services.patrons.erase(request.patron.user_id)
    await request.show(views.unlinked(request.t, request.patron))


@router.click(buttons.KeepCard)
async def keep(request: Request, button: buttons.KeepCard) -> None:
    await request.show(views.kept(request.t))


@router.on("/library export")
async def export(request: Request) -> None:
    await turn_page(request, buttons.Export.read(request.text))


@router.click(buttons.Export)
async def turn_page(request: Request, button: buttons.Export) -> None:
    stored = await request.services.patrons.export(request.patron)
    await request.show(export_views.page(request.t, request.patron, stored, button.page))
