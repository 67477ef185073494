"""Acknowledges what Slack sends, and does the work in tasks that a shutdown can wait for."""

import asyncio
import logging
import re
import time
from collections import Counter
from collections.abc import Callable, Coroutine
from contextlib import suppress

from slack_bolt import BoltResponse
from slack_bolt.async_app import AsyncApp, AsyncBoltContext
from slack_bolt.authorization import AuthorizeResult

from handlers import boundary, payloads
from handlers.courier import SlackCourier
from handlers.features import ROUTES, shelf, support
from handlers.reply import Reply
from handlers.request import Request, Route, Trait
from handlers.slack import SLACK_ERRORS, Slack
from handlers.views import reminders
from handlers.views.kit import Json
from handlers.voice import LANGUAGES, translations
from handlers.work import Work
from services import metrics
from services.library import Library
from services.problems import OutOfDate, TooManyRequests
from services.upstream import answer_within
from storage.patrons import Patron

log = logging.getLogger(__name__)

MOST_PER_MINUTE = 120
MOST_AT_ONCE = 2000
ANSWER_SECONDS = 8.5
_FORM_SECONDS = 2.0
_PERSON_SECONDS = 1.0
_HANDLER_SECONDS = 40
_LONGEST_SECONDS = 75
Reader = Callable[[Json, Request], str]


class Dispatcher:
    def __init__(self, library: Library, courier: SlackCourier, work: Work) -> None:
        self.library = library
        self.courier = courier
        self.work = work
        self._minute = 0
        self._counts: Counter[str] = Counter()
        for language in LANGUAGES:
            translations(language)  # Compiling blocks, so it must not wait for the first request.
        # A listener returns at once, so Bolt's polling for the ack, every 10 ms, is not needed.
        # The web server checks signatures before anything is parsed.
        self.app = AsyncApp(
            name="pubhub-bot",
            client=courier.slack.client,
            authorize=lambda: _authorize(courier.slack),
            process_before_response=True,
            request_verification_enabled=False,
            ignoring_self_events_enabled=False,
            attaching_function_token_enabled=False,
            attaching_conversation_kwargs_enabled=False,
        )
        anything = re.compile("")
        for listen, read in (
            (self.app.command, payloads.read_command),
            (self.app.action, payloads.read_click),
            (self.app.view, payloads.read_form),
            (self.app.event, payloads.read_event),
        ):
            listen(anything)(self._listener(read))

    def request(self, user_id: str) -> Request:
        patron, reply = Patron(user_id), Reply(self.courier.slack, user_id)
        return Request(
            self.library, self.courier, self.work, ROUTES, reply, patron, self.courier.voice(patron)
        )

    async def introduce(self, request: Request) -> None:
        """Find out who is asking."""
        patron = request.patron
        try:
            patron = await self.library.accounts.patron(patron.user_id)
        finally:  # Without the database, the error is still told in the right language.
            with suppress(TimeoutError):
                async with asyncio.timeout(_PERSON_SECONDS):
                    request.person = request.person or await self.courier.slack.person(patron.user_id)
            request.become(patron)
        request.patron = await self.library.accounts.follow(patron, request.account)

    async def run(self, name: str, route: Route, request: Request) -> None:
        boundary.new_reference()
        outcome = "ok"
        try:
            async with asyncio.timeout(_LONGEST_SECONDS):
                try:
                    async with asyncio.timeout(_HANDLER_SECONDS):
                        with answer_within(ANSWER_SECONDS):
                            await self._handle(route, request)
                except Exception as error:
                    if isinstance(error, SLACK_ERRORS) and request.reply.has_shown:
                        raise  # The answer may be on screen, or there is no way left to show anything.
                    outcome = await boundary.answer(request, error)
                request.reply.acknowledge(request.t)
                if Trait.CHANGES_SHELF in route.traits and outcome != "failed":
                    with answer_within(ANSWER_SECONDS):
                        await shelf.redraw(request)
        except SLACK_ERRORS as error:
            outcome = "undelivered"
            log.warning("Slack did not confirm an answer to %s: %s", name, error)
        except Exception:
            outcome = "failed"
            log.exception("The answer to %s failed", name)
        finally:
            metrics.REQUESTS.labels(name, outcome).inc()
            log.debug("%s: %s", name, outcome)

    async def _handle(self, route: Route, request: Request) -> None:
        event_id = request.event.get("event_id")
        if event_id and not await self.library.accounts.is_new_event(event_id):
            return
        await self.introduce(request)
        if request.home_pages is not None and Trait.NO_MODAL not in route.traits:
            request.reply.hold(request.t)
        if Trait.STAFF_ONLY in route.traits:
            await support.require_staff(request)
        await route.handler(request)
        reply = request.reply
        if (
            Trait.SETTLES_REMINDER in route.traits
            and request.reminder
            and reply.response_url
            and reply.last_shown
        ):
            settled = reminders.with_outcome(*request.reminder, reply.last_shown)
            await reply.slack.respond(
                reply.response_url, settled, replace=True, metadata=request.reminder[0].get("metadata")
            )

    def _listener(
        self, read: Reader
    ) -> Callable[[Json, AsyncBoltContext], Coroutine[None, None, BoltResponse]]:
        async def listen(body: Json, context: AsyncBoltContext) -> BoltResponse:
            if not _is_ours(body, context.authorize_result):
                log.warning("Refused a request from another workspace")
                return BoltResponse(status=403)
            return await self._accept(body, read)

        return listen

    async def _accept(self, body: Json, read: Reader) -> BoltResponse:
        request = self.request(payloads.user_of(body))
        request.reply.trigger_id = body.get("trigger_id")
        name = read(body, request)
        if name not in ROUTES and request.event:
            return BoltResponse(status=200)
        name, route = (name, ROUTES[name]) if name in ROUTES else ("unknown", _refusing(OutOfDate))
        count = self._count(request.patron.user_id)
        if len(self.work) >= MOST_AT_ONCE or count > 2 * MOST_PER_MINUTE:
            metrics.REQUESTS.labels(name, "shed").inc()
            text = (
                "The library bot is busy. Try again in a minute. / Botten har travlt. Prøv igen om et minut."
            )
            return BoltResponse(status=200, body=text) if "command" in body else BoltResponse(status=503)
        if count > MOST_PER_MINUTE:
            route = _refusing(TooManyRequests)
        self.work.start(self.run(name, route, request))
        if read is not payloads.read_form:
            return BoltResponse(status=200)
        ack = request.reply.ack = asyncio.get_running_loop().create_future()
        await asyncio.wait([ack], timeout=_FORM_SECONDS)
        request.reply.acknowledge(request.t)
        return BoltResponse(status=200, body=ack.result() or "")

    def _count(self, user_id: str) -> int:
        if (minute := int(time.monotonic() // 60)) != self._minute:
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

    return Route(refuse, ())
