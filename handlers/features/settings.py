"""A person's settings, and what Slack says of their account."""

from handlers.actions import Action, Form
from handlers.payloads import unwrap
from handlers.request import Request, Router, Trait
from handlers.views import guide
from handlers.views import settings as views
from handlers.voice import LANGUAGES
from services.accounts import LEAD_DAYS
from services.problems import OutOfDate
from storage.patrons import Preferences

router = Router()


@router.on("/library settings")
@router.on(Action.SETTINGS, Trait.NO_MODAL)
async def ask(request: Request) -> None:
    await request.reply.open(views.form(request.t, request.patron.preferences))


@router.on(Form.SETTINGS, Trait.CHANGES_SHELF)
async def save(request: Request) -> None:
    old, kinds = request.patron.preferences, request.fields.get("kinds", [])
    hours = {str(hour): hour for hour in range(24)}
    typed = Preferences(
        language=language if (language := request.typed("language")) in LANGUAGES else None,
        loan_reminders="loans" in kinds,
        ready_reminders="ready" in kinds,
        last_calls="last_calls" in kinds,
        lead_days=tuple(days for days in LEAD_DAYS if str(days) in request.fields.get("lead_days", ())),
        quiet_from=hours.get(request.typed("quiet_from"), old.quiet_from),
        quiet_until=hours.get(request.typed("quiet_until"), old.quiet_until),
        email=unwrap(request.typed("email")),
        phone=unwrap(request.typed("phone")),
    )
    request.become(await request.library.accounts.save(request.patron, typed))
    await request.show(views.saved(request.t, request.patron))


@router.on(Action.LANGUAGE, Trait.NO_MODAL, Trait.CHANGES_SHELF)
async def choose_language(request: Request) -> None:
    if request.text not in LANGUAGES:
        raise OutOfDate
    request.become(await request.library.accounts.choose_language(request.patron, request.text))
    if request.home_pages is None:
        await request.show(
            views.saved(request.t, request.patron) if request.patron.card else guide.welcome(request.t)
        )


@router.on("user_change")
async def follow(_: Request) -> None:
    """The dispatcher keeps up with the account of whoever a request is from, so nothing is left to do."""
