"""The one error boundary: whatever a handler raises becomes a sentence, a log line and a count."""

import asyncio
import logging
import secrets
from contextvars import ContextVar
from enum import StrEnum

from handlers.places import AnswerLost
from handlers.request import Request
from handlers.routing import Route
from handlers.slack import SLACK_ERRORS
from handlers.views import linking, problems
from model.patrons import Card
from model.problems import LoanInDoubt, NotLinked, Problem, Refused
from services.container import Services
from services.upstream import UpstreamError, answer_within

log = logging.getLogger(__name__)

ANSWER_SECONDS = 8.5
_HANDLER_SECONDS = 40
REFERENCE: ContextVar[str] = ContextVar("reference", default="")


class Outcome(StrEnum):
    """How a request ended, as the metrics name it."""

    OK = "ok"
    REFUSED = "refused"
    FAILED = "failed"
    UNDELIVERED = "undelivered"
    SHED = "shed"


def new_reference() -> None:
    """Give the current task an id that is in each of its log lines, and in any error that it shows."""
    REFERENCE.set(secrets.token_hex(4))


async def handle(route: Route, request: Request) -> Outcome:
    """Run the route's handler, and answer for it if it fails."""
    try:
        async with asyncio.timeout(_HANDLER_SECONDS):
            with answer_within(ANSWER_SECONDS):
                await route.handler(request)
    except AnswerLost:
        raise
    except Exception as error:  # noqa: BLE001
        return await explain(route, request, error)
    return Outcome.OK


async def explain(route: Route, request: Request, error: Exception) -> Outcome:
    """Record the error, and tell the person what happened and what to do next."""
    t, card = request.t, request.patron.card
    # First, because "Ask for help" needs the refusal to be on record.
    outcome = await record(request.services, card, error)
    if isinstance(error, NotLinked) and t.setup.login_origin:
        address = await request.link_page(_command(route, request), may_renew=True)
        await request.place.show(
            t, linking.login_invitation(t, address, problems.sentence(t, error, "")), aside=True
        )
    elif not request.place.mark_fields(problems.by_field(t, error)):
        screen = problems.screen(
            t, error, REFERENCE.get(), command=_command(route, request), has_card=bool(card)
        )
        await request.place.show(t, screen, aside=True)
    return outcome


async def record(services: Services, card: Card | None, error: Exception) -> Outcome:
    """Log and count the error."""
    cause = error.__cause__ if isinstance(error, LoanInDoubt) else error
    try:
        if isinstance(error, Refused):
            log.info("Refused: %s", error.refusal.code)
            await services.incidents.note_refusal(card, error)
        elif isinstance(cause, UpstreamError | Refused):
            log.warning("Could not answer: %s", cause)
            await services.incidents.note_failure(cause)
        elif isinstance(error, SLACK_ERRORS):
            log.warning("Slack did not confirm a call: %s", error)
        elif not isinstance(error, Problem):
            log.error("A request failed", exc_info=error)
    except Exception:
        log.exception("A failure could not be recorded")
    return Outcome.REFUSED if isinstance(error, Problem) and cause is error else Outcome.FAILED


def _command(route: Route, request: Request) -> str:
    try:
        return request.command or route.command(request.text)
    except Problem:
        return ""
