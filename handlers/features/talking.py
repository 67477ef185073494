"""Messages to the bot that stand for no command. handlers/direct_messages.py tells them apart."""

from handlers import direct_messages
from handlers.request import Request
from handlers.routing import Router
from handlers.views import talking as views

router = Router()


@router.on(direct_messages.GREETING)
async def greet(request: Request) -> None:
    await request.show(views.greeting(request.t, request.patron.card))


@router.on(direct_messages.THANKS)
async def return_thanks(request: Request) -> None:
    await request.show(views.welcome_back(request.t))


@router.on(direct_messages.SECRET)
async def warn(request: Request) -> None:
    await request.show(views.delete_it(request.t, request.patron.card))


@router.on(direct_messages.FILE)
async def decline_file(request: Request) -> None:
    await request.show(views.no_files(request.t))
