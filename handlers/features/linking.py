"""Linking a card, and going on with what the person wanted."""

from handlers import payloads
from handlers.actions import Action, Form
from handlers.request import Request, Router, Trait
from handlers.views import linking as views
from services.linking import Linked
from services.problems import card_of
from services.upstream import answer_within
from storage.invitations import Invitation
from storage.patrons import Patron

router = Router()
_TO_GO_ON_WITH = {"/borrow", "/reserve", "/library loans", "/library reservations", "/library wishlist"}
_GO_ON_SECONDS = 6
_TELL_SECONDS = 600


@router.on("/library link")
async def command(request: Request) -> None:
    if request.text:
        await request.show(views.never_in_a_command(request.t))
    else:
        await _begin(request, "")


@router.on(Action.LINK, Trait.NO_MODAL)
async def click(request: Request) -> None:
    await _begin(request, request.text[:100])


@router.on(Form.LINK, Trait.CHANGES_SHELF)
async def submit(request: Request) -> None:
    linking, user_id = request.library.linking, request.patron.user_id
    card = await linking.prove(user_id, payloads.unwrap(request.typed("card")), request.typed("pin"))
    await welcome(await linking.link(user_id, request.account, card), request)


async def welcome(linked: Linked, request: Request) -> None:
    request.become(linked.patron)
    if holder := linked.former_holder:
        request.work.start(_tell_former_holder(request, holder))
    card = card_of(linked.patron)
    confirmation = views.linked(request.t, card)
    name, request.text = payloads.command(request.wanted, request.routes)
    if name in _TO_GO_ON_WITH:
        request.reply.preface = confirmation
        with answer_within(_GO_ON_SECONDS):
            await request.routes[name].handler(request)
    elif card.blocked:
        await request.show(confirmation)
    else:
        await request.show(confirmation.above(views.first_step(request.t)))


async def _tell_former_holder(request: Request, holder: Patron) -> None:
    await request.courier.tell_of_lost_card(holder, views.card_moved, _TELL_SECONDS)


async def _begin(request: Request, wanted: str) -> None:
    t, reply = request.t, request.reply
    until = await request.library.linking.locked_until(reply.user_id)
    if not t.site.public_url:
        await reply.open(views.form(t, request.patron.card, until), wanted)
        return
    if request.home_pages is not None:
        reply.hold(t)
    token = await request.library.linking.invite(
        Invitation(reply.user_id, wanted, reply.response_url, reply.replaces)
    )
    await request.show(views.invitation(t, f"{t.site.public_url}link/{token}", request.patron.card, until))
