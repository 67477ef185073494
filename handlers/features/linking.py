"""Linking a card, and going on with what the person wanted."""

from dataclasses import replace

from handlers import boundary, buttons, payloads
from handlers.buttons import Form
from handlers.features import importing, lending, reserving, shelf
from handlers.places import Prefaced
from handlers.request import Request
from handlers.routing import Router
from handlers.views import linking as views
from model.patrons import Patron
from model.problems import card_of
from services.accounts.linking import Linked

router = Router()
# A button names the command to go on with, so only these are taken. None of them borrows.
_TO_GO_ON_WITH = {
    name: route
    for feature in (importing, lending, reserving, shelf)
    for name, route in feature.router.items()
    if name.startswith("/")
}
_TELL_SECONDS = 600


@router.on("/library link")
async def command(request: Request) -> None:
    if request.text:
        await request.show(views.never_in_a_command(request.t))
    else:
        await _begin(request, "", may_renew=False)


@router.click(buttons.Link, needs_modal=False)
async def click(request: Request, button: buttons.Link) -> None:
    await _begin(request, button.command(), may_renew=True)


@router.on(Form.LINK, changes_shelf=True)
async def submit(request: Request) -> None:
    linking, number = request.services.linking, payloads.unwrap(request.typed("card"))
    card = await linking.prove(request.patron.user_id, number, request.typed("pin"))
    await welcome(await linking.link(request.patron, card), request)


async def welcome(linked: Linked, request: Request) -> None:
    """Confirm the link in Slack, above the answer to the command that led to it."""
    request = request.from_patron(linked.patron)
    for holder in linked.former_holders:
        request.tasks.start(_tell_former_holder(request, holder))
    card = card_of(linked.patron)
    confirmation = views.linked(request.t, card)
    name, text = payloads.split_command(request.command, _TO_GO_ON_WITH)
    if name in _TO_GO_ON_WITH:
        place = Prefaced.around(request.place, confirmation)
        await boundary.handle(_TO_GO_ON_WITH[name], replace(request, text=text, place=place))
    elif card.blocked:
        await request.show(confirmation)
    else:
        await request.show(confirmation.above(views.first_step(request.t)))


async def _tell_former_holder(request: Request, holder: Patron) -> None:
    await request.courier.tell_of_lost_card(holder, views.card_moved, _TELL_SECONDS)


async def _begin(request: Request, command: str, *, may_renew: bool) -> None:
    t, linking = request.t, request.services.linking
    locked_until = await linking.locked_until(request.patron.user_id)
    if not t.setup.public_url:
        await request.place.open_form(views.form(t, request.patron.card, locked_until), command)
        return
    place = request.place.made_ready(t)
    address = await request.link_page(command, may_renew=may_renew)
    if t.setup.login_origin:
        await place.show(t, views.login_invitation(t, address))
    else:
        await place.show(t, views.invitation(t, address, request.patron.card, locked_until))
