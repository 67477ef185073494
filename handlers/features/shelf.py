"""The shelf: in a message, as paged lists, and on the App Home."""

import asyncio
import re
from collections.abc import Mapping
from weakref import WeakValueDictionary

from handlers.actions import Action
from handlers.request import Request, Router, Trait
from handlers.views import guide
from handlers.views import shelf as views
from services.problems import OutOfDate
from services.shelves import Part, Shelf
from services.upstream import optional

router = Router()
_IN_A_MESSAGE = 3
_LISTS = (Part.LOANS, Part.RESERVATIONS, Part.WISHLIST)
_drawing: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()


@router.on("/library")
async def overview(request: Request) -> None:
    if request.text:
        await request.show(guide.everything(request.t, is_unknown=True))
    elif card := request.patron.card:
        await request.show(views.overview(request.t, await _whole(request, {}, _IN_A_MESSAGE), card))
    else:
        await request.show(guide.welcome(request.t))


@router.on("/library help")
async def show_help(request: Request) -> None:
    await request.show(guide.everything(request.t))


@router.on("/library loans")
async def loans(request: Request) -> None:
    await _list(request, Part.LOANS)


@router.on("/library reservations")
async def reservations(request: Request) -> None:
    await _list(request, Part.RESERVATIONS)


@router.on("/library wishlist")
async def wishlist(request: Request) -> None:
    await _list(request, Part.WISHLIST)


@router.on(Action.LIST)
async def turn_page(request: Request) -> None:
    for part, number in _pages(request.text).items():
        if part in _LISTS:
            return await _list(request, part, number)
    raise OutOfDate


@router.on("app_home_opened")
async def opened(request: Request) -> None:
    if request.event.get("tab") == "home":
        await _publish(request, {})


@router.on(Action.HOME_PAGE, Trait.NO_MODAL)
async def turn_home_page(request: Request) -> None:
    await _publish(request, _pages(f"{request.home_pages} {request.text}"))


async def redraw(request: Request) -> None:
    """Bring up to date the list that was clicked in, and Home."""
    reply, patron = request.reply, request.patron
    if patron.card and reply.response_url:
        for part, number in _pages(request.listed_on or "").items():
            if page := await optional(request.library.shelves.page(patron, part, number)):
                await reply.slack.respond(reply.response_url, views.listing(request.t, page), replace=True)
    await _publish(request, _pages(request.home_pages or ""))


async def _list(request: Request, part: Part, number: int = 1) -> None:
    await request.show(
        views.listing(request.t, await request.library.shelves.page(request.patron, part, number))
    )


async def _publish(request: Request, pages: Mapping[Part, int]) -> None:
    t, user_id = request.t, request.patron.user_id
    # One at a time, so that an older drawing cannot land on top of a newer one.
    async with _drawing.setdefault(user_id, asyncio.Lock()):
        card = request.patron.card
        view = views.home(t, await _whole(request, pages), card) if card else views.empty_home(t)
        await request.reply.slack.publish(user_id, view)


async def _whole(request: Request, pages: Mapping[Part, int], *size: int) -> Shelf:
    shelf = await request.library.shelves.whole(request.patron, pages, *size)
    if shelf.failure:
        await request.library.incidents.note_failure(shelf.failure)
    return shelf


def _pages(text: str) -> dict[Part, int]:
    return {
        Part(part): int(number) for part, number in re.findall(rf"({'|'.join(Part)})=([0-9]{{1,5}})", text)
    }
