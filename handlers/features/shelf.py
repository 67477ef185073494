"""The shelf: in a message, as paged lists, and on the App Home."""

import asyncio
from collections.abc import Mapping
from dataclasses import replace
from weakref import WeakValueDictionary

from handlers import buttons
from handlers.places import Home, ListRow
from handlers.request import Request
from handlers.routing import Router
from handlers.views import guide
from handlers.views import shelf as views
from model.shelves import Part
from services.lenders import or_none

router = Router()
_IN_A_MESSAGE = 3
_drawing: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()


@router.on("/library", command=lambda _: "/library")
async def overview(request: Request) -> None:
    t, patron = request.t, request.patron
    if request.text:
        await request.show(guide.everything(t, is_unknown=True))
    elif patron.cards:
        await request.show(
            views.overview(t, await request.services.shelves.whole(patron, {}, _IN_A_MESSAGE), patron)
        )
    else:
        await request.show(guide.welcome(t))


@router.on("/library help")
async def show_help(request: Request) -> None:
    await request.show(guide.everything(request.t))


@router.on("/library loans", command=lambda _: "/library loans")
async def loans(request: Request) -> None:
    await show_list(request, buttons.ListPage(Part.LOANS))


@router.on("/library reservations", command=lambda _: "/library reservations")
async def reservations(request: Request) -> None:
    await show_list(request, buttons.ListPage(Part.RESERVATIONS))


@router.on("/library wishlist", command=lambda _: "/library wishlist")
async def wishlist(request: Request) -> None:
    await show_list(request, buttons.ListPage(Part.WISHLIST))


@router.click(buttons.ListPage)
async def show_list(request: Request, button: buttons.ListPage) -> None:
    page = await request.services.shelves.page(request.patron, button.part, button.number)
    await request.show(views.listing(request.t, page))


@router.on("app_home_opened")
async def opened(request: Request) -> None:
    if request.text == "home":  # The other tab is Messages.
        await _publish_home(request, {})


@router.click(buttons.HomePages, needs_modal=False)
async def turn_home_page(request: Request, button: buttons.HomePages) -> None:
    await _publish_home(request, button.pages)


async def redraw(request: Request) -> None:
    """Bring up to date the list that was clicked in, and Home."""
    stored = await request.services.patrons.find(request.patron.user_id)
    request = request.from_patron(replace(stored, profile=request.patron.profile))
    place = request.place
    if request.patron.card and isinstance(place, ListRow):
        page = await or_none(
            request.services.shelves.page(request.patron, place.page.part, place.page.number)
        )
        if page:
            listing = views.listing(request.t, page).as_answer()
            await place.slack.respond(place.response_url, listing, replace=True)
    await _publish_home(request, {})


async def _publish_home(request: Request, turned: Mapping[Part, int]) -> None:
    t, patron = request.t, request.patron
    pages = {**request.place.pages, **turned} if isinstance(request.place, Home) else turned
    # One at a time, so that an older drawing cannot land on top of a newer one.
    async with _drawing.setdefault(patron.user_id, asyncio.Lock()):
        if patron.cards:
            view = views.home(t, await request.services.shelves.whole(patron, pages), patron)
        else:
            view = views.empty_home(t)
        await request.courier.slack.publish(patron.user_id, view)
