"""A person's settings, and what Slack says of their account."""

from handlers import buttons
from handlers.buttons import Form
from handlers.payloads import unwrap
from handlers.places import Home
from handlers.request import Request
from handlers.routing import Router
from handlers.translator import LANGUAGES
from handlers.views import guide
from handlers.views import settings as views
from model.patrons import LEAD_DAYS, Preferences
from model.problems import OutOfDate

router = Router()


@router.on("/library settings")
async def ask(request: Request) -> None:
    await request.place.open_form(views.form(request.t, request.patron.preferences))


@router.click(buttons.Settings, needs_modal=False)
async def click(request: Request, button: buttons.Settings) -> None:
    await ask(request)


@router.on(Form.SETTINGS, changes_shelf=True)
async def save(request: Request) -> None:
    request = request.from_patron(await request.services.settings.save(request.patron, _typed(request)))
    await request.show(views.saved(request.t, request.patron))


@router.click(buttons.Language, changes_shelf=True, needs_modal=False)
async def choose_language(request: Request, button: buttons.Language) -> None:
    if button.text not in LANGUAGES:
        raise OutOfDate
    request = request.from_patron(
        await request.services.settings.choose_language(request.patron, button.text)
    )
    if not isinstance(request.place, Home):  # Home is drawn again, which is answer enough.
        await request.show(
            views.saved(request.t, request.patron) if request.patron.card else guide.welcome(request.t)
        )


@router.on("user_change")
async def follow(request: Request) -> None:
    """The event's profile has been stored on the way here, so only the cached one is left."""
    request.courier.slack.forget(request.patron.user_id)


def _typed(request: Request) -> Preferences:
    old, kinds, language = (
        request.patron.preferences,
        request.fields.get("kinds", []),
        request.typed("language"),
    )
    hours = {str(hour): hour for hour in range(24)}
    return Preferences(
        language=language if language in LANGUAGES else None,
        loan_reminders="loans" in kinds,
        ready_reminders="ready" in kinds,
        last_calls="last_calls" in kinds,
        login_reminders="login" in kinds if request.t.setup.lender.needs_live_login else old.login_reminders,
        lead_days=tuple(days for days in LEAD_DAYS if str(days) in request.fields.get("lead_days", ())),
        quiet_from=hours.get(request.typed("quiet_from"), old.quiet_from),
        quiet_until=hours.get(request.typed("quiet_until"), old.quiet_until),
        email=unwrap(request.typed("email")) if "email" in request.fields else old.email,
        phone=unwrap(request.typed("phone")) if "phone" in request.fields else old.phone,
    )
