"""Acknowledges what Slack sends, holds it to the limits, and hands it on to be answered."""

import asyncio
import logging
import re
import time
from collections import Counter
from collections.abc import Callable, Coroutine
from dataclasses import replace

from slack_bolt import BoltResponse
from slack_bolt.async_app import AsyncApp, AsyncBoltContext
from slack_bolt.authorization import AuthorizeResult

from handlers.answering import Answerer
from handlers.boundary import Outcome
from handlers.features import ROUTES
from handlers.payloads import Incoming, Payloads
from handlers.places import Nowhere, SubmittedForm
from handlers.request import Request
from handlers.routing import Route
from handlers.slack import Slack
from handlers.translator import LANGUAGES, translations
from handlers.views.kit import Json
from model.patrons import Patron
from model.problems import OutOfDate, TooManyRequests
from services import metrics

log = logging.getLogger(__name__)

MOST_PER_MINUTE = 120
MOST_AT_ONCE = 2000
_FORM_SECONDS = 2.0
_BUSY = "The library bot is busy. Try again in a minute. / Botten har travlt. Prøv igen om et minut."
Listener = Callable[[Json, AsyncBoltContext], Coroutine[None, None, BoltResponse]]


class Dispatcher:
    """Bolt has one listener for each kind of request, so that all pass the same limits and boundary."""

    def __init__(self, answerer: Answerer) -> None:
        self._answerer = answerer
        self._minute = 0
        self._counts: Counter[str] = Counter()
        for language in LANGUAGES:
            translations(language)  # Compiling blocks, so it must not wait for the first request.
        slack = answerer.courier.slack
        # A listener returns at once, so Bolt's polling for the ack, every 10 ms, is not needed.
        # The web server checks signatures before anything is parsed.
        self.app = AsyncApp(
            name="pubhub-bot",
            client=slack.client,
            authorize=lambda: _authorize(slack),
            process_before_response=True,
            request_verification_enabled=False,
            ignoring_self_events_enabled=False,
            attaching_function_token_enabled=False,
            attaching_conversation_kwargs_enabled=False,
        )
        anything, read = re.compile(""), Payloads(slack, ROUTES)
        self.app.command(anything)(self._listener(read.command))
        self.app.action(anything)(self._listener(read.click))
        self.app.view(anything)(self._listener(read.form))
        self.app.shortcut(anything)(self._listener(read.shortcut))
        self.app.event(anything)(self._listener(read.event))

    def _listener(self, read: Callable[[Json], Incoming]) -> Listener:
        async def listen(body: Json, context: AsyncBoltContext) -> BoltResponse:
            if not _is_ours(body, context.authorize_result):
                log.warning("Refused a request from another workspace")
                return BoltResponse(status=403)
            return await self._accept(read(body), is_command="command" in body)

        return listen

    async def _accept(self, incoming: Incoming, *, is_command: bool) -> BoltResponse:
        route = ROUTES.get(incoming.route_name)
        if route is None and isinstance(incoming.place, Nowhere):
            return BoltResponse(status=200)
        if route is None:
            route, incoming = _refusing(OutOfDate), replace(incoming, route_name="unknown")
        count = self._count(incoming.place.user_id)
        if len(self._answerer.tasks) >= MOST_AT_ONCE or count > 2 * MOST_PER_MINUTE:
            metrics.REQUESTS.labels(incoming.route_name, Outcome.SHED).inc()
            return BoltResponse(status=200, body=_BUSY) if is_command else BoltResponse(status=503)
        self._answerer.start(_refusing(TooManyRequests) if count > MOST_PER_MINUTE else route, incoming)
        if isinstance(incoming.place, SubmittedForm):
            return BoltResponse(status=200, body=await self._acknowledgement(incoming.place) or "")
        return BoltResponse(status=200)

    async def _acknowledgement(self, form: SubmittedForm) -> Json:
        """A form waits a little for its handler, so that errors can appear beside its fields."""
        await asyncio.wait([form.ack], timeout=_FORM_SECONDS)
        form.finish(self._answerer.courier.translator(Patron(form.user_id)))
        return form.ack.result()

    def _count(self, user_id: str) -> int:
        """How many requests this person has made in this minute."""
        minute = int(time.monotonic() // 60)
        if minute != self._minute:
            self._minute, self._counts = minute, Counter()
        self._counts[user_id] += 1
        return self._counts[user_id]


async def _authorize(slack: Slack) -> AuthorizeResult:
    identity = await slack.identity()
    return AuthorizeResult(enterprise_id=identity["enterprise_id"], team_id=identity["team_id"])


def _is_ours(body: Json, ours: AuthorizeResult | None) -> bool:
    team = body.get("team_id") or (body.get("team") or {}).get("id")
    # In a shared channel, that can be the other workspace. An event and a view name the installation as well.
    if authorizations := body.get("authorizations"):
        team = authorizations[0].get("team_id")
    team = (body.get("view") or {}).get("app_installed_team_id") or team
    return ours is not None and team is not None and team == ours.team_id


def _refusing(problem: type[Exception]) -> Route:
    async def refuse(_: Request) -> None:
        raise problem

    return Route(refuse)
