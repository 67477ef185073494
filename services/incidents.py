"""Notices trouble, records it, and alerts the staff once when it begins and once when it ends."""

import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from services.backoff import Backoff
from services.borchk import BorChkRefusal, Status
from services.clock import Clock, month_of
from services.courier import Courier, DeliveryInDoubt, NotDelivered
from services.fbi import FbiRefusal
from services.problems import Refused
from services.pubhub import Medium, Pubhub, errors
from services.upstream import Unavailable, UpstreamError
from storage import incidents, patrons, refusals, tallies
from storage.database import Database
from storage.incidents import Incident
from storage.patrons import Card

log = logging.getLogger(__name__)

# An incident's kind is one of these, a colon, and the medium or the service.
CEILING, CREDENTIALS, DOWN = "ceiling", "credentials", "down"
DOWN_FOR = timedelta(minutes=2)
_LONGEST_WAIT = timedelta(hours=1)
_NOTE_EVERY = timedelta(seconds=10)
_CEILING_CODES = {str(error.code) for error in errors.CEILING_REACHED}


class Incidents:
    def __init__(
        self,
        db: Database,
        courier: Courier,
        probes: Mapping[str, Callable[[], Awaitable[object]]],
        clock: Clock,
    ) -> None:
        self._db = db
        self._courier = courier
        self._probes = probes
        self._clock = clock
        self._backoff = Backoff()
        self._no_alerts_until: dict[str, datetime] = {}
        self._noted: dict[str, datetime] = {}

    async def note_refusal(self, card: Card | None, refused: Refused) -> None:
        now = self._clock()
        if card:
            await refusals.record(self._db, card, refused.code, now, month_of(now))
        else:
            await self._db.change(tallies.increment(self._db, month_of(now), tallies.REFUSED + refused.code))
        if refused.code in _CEILING_CODES:
            medium = refused.book.medium if refused.book else Medium.UNKNOWN
            await self._begin(Incident(f"{CEILING}:{medium.value}", f"#{refused.code}", now), announce=True)
        elif refused.code.isdigit():
            await self.note_failure(errors.refusal(int(refused.code)))

    async def note_failure(self, error: UpstreamError) -> None:
        kind, now = _kind_of(error), self._clock()
        # An outage fails many calls a second, and one write in a while is enough.
        if kind is None or (kind in self._noted and now < self._noted[kind] + _NOTE_EVERY):
            return
        self._noted[kind] = now
        # #139 is also what a title outside the agreement gets, so it waits for the review's probe.
        is_certain = kind.startswith(CREDENTIALS) and not isinstance(error, errors.OutsideAgreement)
        await self._begin(Incident(kind, error.reason, now), announce=is_certain)

    async def note_paid_loan(self, medium: Medium) -> None:
        await incidents.mark_over(self._db, f"{CEILING}:{medium.value}", f"{CEILING}:{Medium.UNKNOWN.value}")

    async def review(self) -> None:
        """Announce what has lasted, and end what has passed."""
        for incident in await incidents.current(self._db):
            goes_on = False if incident.over else await self._goes_on(incident)
            if goes_on is False:
                await self._end(incident)
            elif goes_on and (
                not incident.kind.startswith(DOWN) or self._clock() >= incident.since + DOWN_FOR
            ):
                await self._announce(incident)

    async def _goes_on(self, incident: Incident) -> bool | None:
        """None when other trouble hides the answer."""
        nature, _, subject = incident.kind.partition(":")
        if nature == CEILING:
            return month_of(incident.since) == month_of(self._clock())
        if subject not in self._probes:
            return False
        try:
            await self._probes[subject]()
        except UpstreamError as error:
            await self.note_failure(error)
            return True if _kind_of(error) == incident.kind else (False if nature == DOWN else None)
        return False

    async def _begin(self, incident: Incident, *, announce: bool) -> None:
        if await incidents.begin(self._db, incident) and announce:
            await self._announce(incident)

    async def _announce(self, incident: Incident) -> None:
        if await incidents.mark_announced(self._db, incident, announced=True) and not await self._post(
            incident
        ):
            await incidents.mark_announced(self._db, incident, announced=False)

    async def _end(self, incident: Incident) -> None:
        self._noted.pop(incident.kind, None)
        over = replace(incident, over=True)
        if await incidents.end(self._db, incident) and incident.announced and not await self._post(over):
            await incidents.begin(self._db, over)

    async def _post(self, incident: Incident) -> bool:
        """False when the alert should be tried again."""
        now = self._clock()
        if now < self._no_alerts_until.get(incident.kind, now):
            return False
        log.warning(
            "Incident %s (%s) %s", incident.kind, incident.code, "is over" if incident.over else "is on"
        )
        try:
            await self._courier.alert(incident)
        except NotDelivered:
            self._no_alerts_until[incident.kind] = now + self._backoff.after_refusal(
                incident.kind, _LONGEST_WAIT
            )
            return False
        except DeliveryInDoubt:
            log.warning("The alert may not have reached the support channel")
        self._backoff.forget(incident.kind)
        return True


async def probe_pubhub(db: Database, pubhub: Pubhub) -> None:
    """Each endpoint can fail alone, so a linked card's lists are read as well."""
    await pubhub.library_profile()
    if (patron := await patrons.newest(db)) and patron.card:
        for read in (pubhub.loans, pubhub.reservations):
            try:
                await read(patron.card.number)
            except UpstreamError as error:
                if _kind_of(error) == f"{DOWN}:{error.service}":
                    raise


def _kind_of(error: UpstreamError) -> str | None:
    rejected = (*errors.CREDENTIALS_REJECTED, errors.OutsideAgreement, FbiRefusal)
    if isinstance(error, rejected) or (isinstance(error, BorChkRefusal) and error.is_about_licence):
        return f"{CREDENTIALS}:{error.service}"
    is_silent = isinstance(error, BorChkRefusal) and error.status is Status.SERVICE_UNAVAILABLE
    if is_silent or isinstance(error, (Unavailable, *errors.UNEXPECTED)):
        return f"{DOWN}:{error.service}"
    return None
