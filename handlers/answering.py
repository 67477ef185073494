"""Takes one request from what Slack sent to the answer, and then draws the shelf again."""

import asyncio
import logging
from dataclasses import replace

from handlers import boundary
from handlers.boundary import Outcome
from handlers.courier import SlackCourier
from handlers.features import shelf
from handlers.payloads import Incoming
from handlers.places import AnswerLost
from handlers.request import Request
from handlers.routing import Route
from handlers.slack import SLACK_ERRORS, Person
from handlers.tasks import Tasks
from model.patrons import Patron
from services import metrics
from services.container import Services
from services.upstream import answer_within

log = logging.getLogger(__name__)

_PERSON_SECONDS = 1.0
_LONGEST_SECONDS = 75


class Answerer:
    def __init__(self, services: Services, courier: SlackCourier, tasks: Tasks) -> None:
        self.services = services
        self.courier = courier
        self.tasks = tasks

    def start(self, route: Route, incoming: Incoming) -> None:
        """Answer in a task that a shutdown waits for."""
        self.tasks.start(self._answer_and_count(route, incoming))

    async def person(self, user_id: str) -> Person | None:
        """What Slack says of the user, if it says so quickly."""
        try:
            async with asyncio.timeout(_PERSON_SECONDS):
                return await self.courier.slack.person(user_id)
        except TimeoutError:
            return None

    async def identify(self, user_id: str, person: Person | None = None) -> Patron:
        """Who is asking. Slack is waited for only if their time zone and language are not stored."""
        patron = await self.services.patrons.find(user_id)
        if person is None and patron.profile.timezone and not patron.profile.deactivated:
            return patron
        return await self._with_current_profile(patron, person)

    async def _with_current_profile(self, patron: Patron, person: Person | None = None) -> Patron:
        person = person or await self.person(patron.user_id)
        return await self.services.patrons.update_profile(patron, person.profile if person else None)

    async def _answer_and_count(self, route: Route, incoming: Incoming) -> None:
        boundary.new_reference()
        name, outcome = incoming.route_name, Outcome.FAILED
        try:
            async with asyncio.timeout(_LONGEST_SECONDS):
                outcome = await self._answer(route, incoming)
        except (AnswerLost, *SLACK_ERRORS) as error:
            outcome = Outcome.UNDELIVERED
            log.warning("Slack did not confirm an answer to %s: %s", name, error)
        except Exception:
            log.exception("The answer to %s failed", name)
        finally:
            metrics.REQUESTS.labels(name, outcome).inc()
            log.debug("%s: %s", name, outcome)

    async def _answer(self, route: Route, incoming: Incoming) -> Outcome:
        user_id = incoming.place.user_id
        try:
            if incoming.event_id and not await self.services.patrons.is_new_event(incoming.event_id):
                return Outcome.OK
            patron = await self.identify(user_id, incoming.person)
        except Exception as error:  # noqa: BLE001
            return await boundary.explain(route, self._request(Patron(user_id), incoming), error)
        request = self._request(patron, incoming)
        if route.needs_modal:
            request = replace(request, place=request.place.made_ready(request.t))
        outcome = await boundary.handle(route, request)
        request.place.finish(request.t)
        if route.changes_shelf and outcome is not Outcome.FAILED:
            with answer_within(boundary.ANSWER_SECONDS):
                await shelf.redraw(request)
        if patron.is_stored and incoming.person is None:
            await self._with_current_profile(patron)  # For the next answer, in case an event was lost.
        return outcome

    def _request(self, patron: Patron, incoming: Incoming) -> Request:
        return Request(
            services=self.services,
            courier=self.courier,
            tasks=self.tasks,
            patron=patron,
            t=self.courier.translator(patron),
            place=incoming.place,
            text=incoming.text,
            fields=incoming.fields,
            channel=incoming.channel,
            command=incoming.command,
        )
