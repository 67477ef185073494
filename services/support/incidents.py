"""Notices trouble, records it, and alerts the staff once when it begins and once when it ends."""

import logging
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import replace
from datetime import datetime, timedelta

from model.catalogue import Medium
from model.patrons import Card
from model.problems import Refused
from model.refusals import Reason
from model.staff import Incident, Trouble
from services.backoff import Backoff
from services.borchk import BorChkRefusal, Status
from services.clock import Clock, month_of
from services.courier import Courier, DeliveryInDoubt, NotDelivered
from services.fbi import FbiRefusal
from services.lenders import LENDER_ERRORS, Lender
from services.login import LoginRefusal
from services.upstream import Unavailable
from storage import cards, incidents, refusals, tallies
from storage.database import Database

log = logging.getLogger(__name__)

Probe = Callable[[], Awaitable[object]]
DOWN_FOR = timedelta(minutes=2)
_LONGEST_WAIT = timedelta(hours=1)
_NOTE_EVERY = timedelta(seconds=10)
_TROUBLES = {
    Reason.CREDENTIALS_REJECTED: Trouble.CREDENTIALS,
    Reason.OUTSIDE_AGREEMENT: Trouble.CREDENTIALS,
    Reason.ACCESS_DENIED: Trouble.CREDENTIALS,
    Reason.LENDER_FAULT: Trouble.DOWN,
}


class Incidents:
    """Follows outages, rejected credentials and the library's ceiling."""

    def __init__(self, db: Database, courier: Courier, probes: Mapping[str, Probe], clock: Clock) -> None:
        self._db = db
        self._courier = courier
        self._probes = probes
        self._clock = clock
        self._backoff = Backoff()
        self._no_alerts_until: dict[str, datetime] = {}
        self._noted: dict[str, datetime] = {}

    async def note_refusal(self, card: Card | None, refused: Refused) -> None:
        """Record what a patron was refused, for the support desk and the report."""
        now, code = self._clock(), refused.refusal.code
        if card:
            await refusals.record(self._db, card, code, now, month_of(now))
        else:
            await self._db.change(tallies.increment(self._db, month_of(now), tallies.REFUSED + code))
        if refused.refusal.reason is Reason.CEILING_REACHED:
            medium = refused.book.medium if refused.book else Medium.UNKNOWN
            await self._begin(Incident(Trouble.CEILING, medium.value, f"#{code}", now), announce=True)
        else:
            await self.note_failure(refused)

    async def note_failure(self, error: Exception) -> None:
        """Begin an incident if the error says that a service is down or rejects the library."""
        incident = _incident_in(error, self._clock())
        if incident is None or self._was_just_noted(incident):
            return
        # What may be about one title or one patron waits for the review's probe.
        is_uncertain = isinstance(error, Refused) and error.refusal.reason is not Reason.CREDENTIALS_REJECTED
        await self._begin(incident, announce=incident.trouble is Trouble.CREDENTIALS and not is_uncertain)

    async def note_paid_loan(self, medium: Medium) -> None:
        """A loan that the library pays for shows that its ceiling is lifted."""
        await incidents.mark_over(self._db, Trouble.CEILING, [medium.value, Medium.UNKNOWN.value])

    async def review(self) -> None:
        """Announce what has lasted, and end what has passed."""
        for incident in await incidents.current(self._db):
            goes_on = False if incident.over else await self._goes_on(incident)
            is_brief = incident.trouble is Trouble.DOWN and self._clock() < incident.since + DOWN_FOR
            if goes_on is False:
                await self._end(incident)
            elif goes_on and not is_brief:
                await self._announce(incident)

    def _was_just_noted(self, incident: Incident) -> bool:
        """An outage fails many calls a second, and one write in a while is enough."""
        noted = self._noted.get(incident.kind)
        if noted and incident.since < noted + _NOTE_EVERY:
            return True
        self._noted[incident.kind] = incident.since
        return False

    async def _goes_on(self, incident: Incident) -> bool | None:
        """None when other trouble hides the answer."""
        if incident.trouble is Trouble.CEILING:
            return month_of(incident.since) == month_of(self._clock())
        if incident.subject not in self._probes:
            return False
        try:
            await self._probes[incident.subject]()
        except LENDER_ERRORS as error:
            await self.note_failure(error)
            found = _incident_in(error, self._clock())
            if found and found.kind == incident.kind:
                return True
            return False if incident.trouble is Trouble.DOWN else None
        return False

    async def _begin(self, incident: Incident, *, announce: bool) -> None:
        if await incidents.begin(self._db, incident) and announce:
            await self._announce(incident)

    async def _announce(self, incident: Incident) -> None:
        is_ours_to_post = await incidents.mark_announced(self._db, incident, announced=True)
        if is_ours_to_post and not await self._post(incident):
            await incidents.mark_announced(self._db, incident, announced=False)

    async def _end(self, incident: Incident) -> None:
        self._noted.pop(incident.kind, None)
        over = replace(incident, over=True)
        is_ours_to_post = await incidents.end(self._db, incident) and incident.announced
        if is_ours_to_post and not await self._post(over):
            await incidents.begin(self._db, over)

    async def _post(self, incident: Incident) -> bool:
        """False when the alert should be tried again."""
        now, kind = self._clock(), incident.kind
        if now < self._no_alerts_until.get(kind, now):
            return False
        log.warning("Incident %s (%s) %s", kind, incident.code, "is over" if incident.over else "is on")
        try:
            await self._courier.alert(incident)
        except NotDelivered:
            self._no_alerts_until[kind] = now + self._backoff.after_refusal(kind, _LONGEST_WAIT)
            return False
        except DeliveryInDoubt:
            log.warning("The alert may not have reached the support channel")
        self._backoff.forget(kind)
        return True


async def probe_lender(db: Database, lender: Lender) -> None:
    """Ask the lender about the library, and about the card that was linked last."""
    await lender.probe(await cards.newest(db, lender.name))


def _incident_in(error: Exception, now: datetime) -> Incident | None:
    match error:
        case Refused(refusal=refusal) if refusal.lender and refusal.reason in _TROUBLES:
            return Incident(_TROUBLES[refusal.reason], refusal.lender, f"#{refusal.code}", now)
        case FbiRefusal() | LoginRefusal(is_about_client=True) | BorChkRefusal(is_about_licence=True):
            return Incident(Trouble.CREDENTIALS, error.service, error.reason, now)
        case Unavailable() | BorChkRefusal(status=Status.SERVICE_UNAVAILABLE):
            return Incident(Trouble.DOWN, error.service, error.reason, now)
    return None
