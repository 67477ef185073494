"""The one error boundary: whatever a handler raises becomes a sentence, a log line and a count."""

import logging
import secrets
from contextvars import ContextVar

from handlers.request import Request
from handlers.slack import SLACK_ERRORS
from handlers.views import problems
from services.library import Library
from services.problems import LoanInDoubt, Problem, Refused
from services.pubhub import PubhubRefusal
from services.upstream import UpstreamError
from storage.patrons import Card

log = logging.getLogger(__name__)

REFERENCE: ContextVar[str | None] = ContextVar("reference", default=None)


def new_reference() -> None:
    """Give the current task an id that is in each of its log lines, and in any error that it shows."""
    REFERENCE.set(secrets.token_hex(4))


def understood(error: Exception) -> Exception:
    return Refused(str(error.code)) if isinstance(error, PubhubRefusal) else error


async def record(library: Library, card: Card | None, error: Exception) -> str:
    """Log and count the error, and return its kind."""
    failure = error.__cause__ if isinstance(error, LoanInDoubt) else error
    try:
        if isinstance(error, Refused):
            log.info("Refused: %s", error.code)
            await library.incidents.note_refusal(card, error)
        elif isinstance(failure, UpstreamError):
            log.warning("Could not answer: %s", failure)
            await library.incidents.note_failure(failure)
        elif isinstance(error, SLACK_ERRORS):
            log.warning("Slack did not confirm a call: %s", error)
        elif not isinstance(error, Problem):
            log.error("A request failed", exc_info=error)
    except Exception:
        log.exception("A failure could not be recorded")
    return "refused" if isinstance(failure, Problem) else "failed"


async def answer(request: Request, error: Exception) -> str:
    error = understood(error)
    t, card, reference = request.t, request.patron.card, REFERENCE.get() or ""
    # First, because "Ask for help" needs the refusal to be on record.
    outcome = await record(request.library, card, error)
    fields = {name: text for name, text in problems.by_field(t, error).items() if name in request.fields}
    if not request.event and not request.reply.reject(fields):
        screen = problems.screen(t, error, reference, wanted=request.wanted, has_card=card is not None)
        await request.reply.show(t, screen, aside=True)
    return outcome
