"""Books that people pass on: the message shortcut, Share, and the unfurling of links."""

import asyncio
import html
import re

from handlers import buttons
from handlers.features import search
from handlers.places import SharedLinks
from handlers.request import Request
from handlers.routing import Router
from handlers.views import sharing as views
from handlers.views.kit import Screen
from model.patrons import Patron
from model.problems import OutOfDate
from services.courier import DeliveryInDoubt, NotDelivered
from services.discovery.book_names import BookName, Isbn, names_in

router = Router()
_MOST_LINKS = 5
_NOT_INVITED = {"not_in_channel", "channel_not_found"}  # A public channel, and a private one.
_NOT_ALLOWED = ("restricted_action", "is_archived", "app_access_restricted")


@router.on("find_book")
async def find_in_message(request: Request) -> None:
    names = names_in("\n".join(request.fields.get("texts", ())))
    if names:
        await search.show_named(request, names)
    else:
        await request.show(views.none_named(request.t))


@router.click(buttons.Share)
async def share(request: Request, button: buttons.Share) -> None:
    t, channel = request.t, request.place.shared_channel
    if channel is None:
        await request.show(views.only_in_a_channel(t))
        return
    card = await _card(request, Isbn(button.isbn))
    failure = await _post(request, channel, card) if card else views.not_described(t)
    if failure:
        await request.place.show(t, failure, aside=True)
    else:
        await request.show(views.shared(t))  # In place of the page, so its button cannot share twice.


@router.click(buttons.OpenShared)
async def open_shared(request: Request, button: buttons.OpenShared) -> None:
    # Not every number that a lender uses begins like an ISBN.
    names = (Isbn(button.text),) if re.fullmatch("[0-9]{13}", button.text) else names_in(button.text)
    if not names:
        raise OutOfDate
    await search.show_named(request, names)


@router.on("link_shared")
async def unfurl(request: Request) -> None:
    named = {
        url: names[0] for url in request.fields.get("links", ()) if (names := names_in(html.unescape(url)))
    }
    urls = list(named)[:_MOST_LINKS]
    found = await asyncio.gather(*(_card(request, named[url]) for url in urls))
    cards = {url: card for url, card in zip(urls, found, strict=True) if card}
    if cards and isinstance(request.place, SharedLinks):
        await request.place.unfurl(cards)


async def _card(request: Request, name: BookName) -> Screen | None:
    """In the library's language, since even the sharer's choice of language is their own."""
    preview = await request.services.previews.of(name)
    return views.card(request.courier.translator(Patron("")), preview) if preview else None


async def _post(request: Request, channel: str, card: Screen) -> Screen | None:
    """Post the card once. Returns what to say if that did not work."""
    slack = request.courier.slack
    try:
        await slack.post(channel, card)
    except DeliveryInDoubt:
        return views.in_doubt(request.t)
    except NotDelivered as refusal:
        if str(refusal) in _NOT_INVITED:
            return views.not_invited(request.t, (await slack.identity())["user_id"])
        if str(refusal).startswith(_NOT_ALLOWED):
            return views.not_allowed(request.t)
        raise
    return None
