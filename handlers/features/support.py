"""The support desk, for staff, and the patron's way to ask it for help."""

import asyncio
import re

from handlers.actions import Action, Form
from handlers.payloads import unwrap
from handlers.request import Request, Router, Trait
from handlers.slack import SLACK_ERRORS
from handlers.views import lookup as views
from handlers.views import report as report_views
from services.problems import NotStaff, OutOfDate, StaffUnknown, card_of

router = Router()


async def require_staff(request: Request) -> None:
    """Asks Slack each time. Guests and outsiders can be in the channel, so being there is not enough."""
    slack, channel, user_id = request.reply.slack, request.t.site.support_channel, request.patron.user_id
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


@router.on("/library lookup", Trait.STAFF_ONLY)
@router.on(Action.LOOKUP, Trait.STAFF_ONLY)
async def look_up(request: Request) -> None:
    await _find(request, request.text) if request.text else await request.reply.open(views.form(request.t))


@router.on(Form.LOOKUP, Trait.STAFF_ONLY)
async def submit(request: Request) -> None:
    await _find(request, unwrap(request.typed("card")))


@router.on(Action.LIFT_LOCK, Trait.STAFF_ONLY)
async def lift_lock(request: Request) -> None:
    guess_id, _, support_id = request.text.partition(" ")
    if not guess_id.isdecimal():
        raise OutOfDate
    freed = await request.library.support.lift_lock(request.patron.user_id, support_id, int(guess_id[:9]))
    if freed is None:
        raise OutOfDate
    was_told = await request.courier.tell(await request.library.accounts.patron(freed), views.told_of_lift)
    await request.show(views.done(request.t, request.t("The PIN lock is lifted."), was_told=was_told))


@router.on(Action.STAFF_UNLINK, Trait.STAFF_ONLY)
async def unlink(request: Request) -> None:
    user_id, _, support_id = request.text.partition(" ")
    holder = await request.library.support.unlink(request.patron.user_id, support_id, user_id)
    if holder is None:
        raise OutOfDate
    was_told = await request.courier.tell_of_lost_card(holder, views.told_of_unlink)
    await request.show(views.done(request.t, request.t("The card is unlinked."), was_told=was_told))


@router.on("/library report", Trait.STAFF_ONLY)
async def report(request: Request) -> None:
    await request.show(report_views.report(request.t, await request.library.support.report()))


@router.on(Action.ASK_FOR_HELP)
async def ask_for_help(request: Request) -> None:
    support_id, code = card_of(request.patron).support_id, request.text
    if not request.t.site.support_channel:
        raise OutOfDate
    async with request.library.support.help_request(request.patron, code) as is_first:
        if is_first:
            await request.courier.tell_staff(lambda t: views.help_request(t, support_id, code))
    await request.reply.show(
        request.t, views.help_asked(request.t, support_id, is_first=is_first), aside=True
    )


async def _find(request: Request, text: str) -> None:
    support, staff_id = request.library.support, request.patron.user_id
    if mention := re.fullmatch(r"\s*<@([UW][A-Z0-9]+)(?:\|[^>]*)?>\s*", text):
        await request.show(views.finding(request.t, await support.look_up_person(staff_id, mention[1])))
    elif not request.fields and re.fullmatch(r"\s*@.*|\D+\s\D+", text):
        await request.show(views.not_a_mention(request.t))
    else:
        await request.show(
            views.finding(request.t, await support.look_up(staff_id, text, expect_card=bool(request.fields)))
        )
