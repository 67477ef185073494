"""The support desk, for staff, and the patron's way to ask it for help."""

import asyncio
import re

from handlers import buttons
from handlers.buttons import Form
from handlers.payloads import unwrap
from handlers.request import Request
from handlers.routing import Router
from handlers.slack import SLACK_ERRORS
from handlers.views import lookup as views
from handlers.views import report as report_views
from model.problems import NotStaff, OutOfDate, StaffUnknown, card_of

router = Router()


@router.on("/library lookup")
async def look_up(request: Request) -> None:
    await _require_staff(request)
    if request.text:
        await _find(request, request.text)
    else:
        await request.place.open_form(views.form(request.t))


@router.click(buttons.Lookup)
async def click(request: Request, button: buttons.Lookup) -> None:
    await look_up(request)


@router.on(Form.LOOKUP)
async def submit(request: Request) -> None:
    await _require_staff(request)
    await _find(request, unwrap(request.typed("card")))


@router.click(buttons.LiftLock)
async def lift_lock(request: Request, button: buttons.LiftLock) -> None:
    await _require_staff(request)
    freed = await request.services.support.lift_lock(
        request.patron.user_id, button.support_id, button.guess_id
    )
    if freed is None:
        raise OutOfDate
    was_told = await request.courier.tell(freed, views.told_of_lift)
    await request.show(views.done(request.t, request.t("The PIN lock is lifted."), was_told=was_told))


@router.click(buttons.StaffUnlink)
async def unlink(request: Request, button: buttons.StaffUnlink) -> None:
    await _require_staff(request)
    holder = await request.services.support.unlink(request.patron.user_id, button.support_id, button.user_id)
    if holder is None:
        raise OutOfDate
    was_told = await request.courier.tell_of_lost_card(holder, views.told_of_unlink)
    await request.show(views.done(request.t, request.t("The card is unlinked."), was_told=was_told))


@router.on("/library report")
async def report(request: Request) -> None:
    await _require_staff(request)
    await request.show(report_views.report(request.t, await request.services.reports.latest()))


@router.click(buttons.AskForHelp)
async def ask_for_help(request: Request, button: buttons.AskForHelp) -> None:
    support_id = card_of(request.patron).support_id
    if not request.t.setup.support_channel:
        raise OutOfDate
    async with request.services.support.help_request(request.patron, button.text) as refusal:
        if refusal:
            await request.courier.tell_staff(lambda t: views.help_request(t, support_id, refusal))
    await request.place.show(
        request.t, views.help_asked(request.t, support_id, is_first=bool(refusal)), aside=True
    )


async def _require_staff(request: Request) -> None:
    """Asks Slack each time. Guests and outsiders can be in the channel, so being there is not enough."""
    slack, channel, user_id = request.courier.slack, request.t.setup.support_channel, request.patron.user_id
    if not channel or request.channel not in (None, channel):
        raise NotStaff
    try:
        person, is_in_channel, identity = await asyncio.gather(
            slack.person(user_id, fresh=True), slack.is_member(channel, user_id), slack.identity()
        )
    except SLACK_ERRORS:
        raise StaffUnknown from None
    if person is None:
        raise StaffUnknown
    if not (is_in_channel and person.is_full_member and identity["team_id"] in person.teams):
        raise NotStaff


async def _find(request: Request, text: str) -> None:
    desk, staff_id, is_from_form = request.services.support, request.patron.user_id, bool(request.fields)
    if mention := re.fullmatch(r"\s*<@([UW][A-Z0-9]+)(?:\|[^>]*)?>\s*", text):
        await request.show(views.summary(request.t, await desk.look_up_person(staff_id, mention[1])))
    elif not is_from_form and re.fullmatch(r"\s*@.*|\D+\s\D+", text):
        await request.show(views.not_a_mention(request.t))
    else:
        await request.show(
            views.summary(request.t, await desk.look_up(staff_id, text, expect_card=is_from_form))
        )
