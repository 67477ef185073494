"""What is stored about a person: finding it, keeping it up to date, handing it over and erasing it."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any

from model.catalogue import Medium
from model.imports import Finding
from model.patrons import Patron, SlackProfile
from model.reminders import ReminderKind
from model.staff import StaffAction
from model.watches import Obstacle
from services.clock import Clock
from services.lenders import Lenders, refusal_with_code
from storage import events, export, intents, patrons, schedule
from storage.database import Database

_OUTCOMES = {intents.MADE: ReminderKind.BORROWED, intents.NOT_MADE: ReminderKind.NOT_BORROWED}


class Patrons:
    """Finds, updates, exports and erases patrons."""

    def __init__(self, db: Database, lenders: Lenders, clock: Clock) -> None:
        self._db = db
        self._lenders = lenders
        self._clock = clock

    async def find(self, user_id: str) -> Patron:
        """The patron, who has no card and the usual settings if nothing is stored."""
        return self._lenders.arrange(await patrons.find(self._db, user_id))

    async def update_profile(self, patron: Patron, profile: SlackProfile | None) -> Patron:
        """Keep up with a change of time zone or language, a deactivation or a return."""
        if profile is None:
            return patron
        profile = replace(profile, locale=profile.locale or patron.profile.locale)  # Events can lack it.
        if patron.is_stored and profile != patron.profile:
            await patrons.save_profile(self._db, patron.user_id, profile, self._clock())
            await self._db.change(schedule.wake_patron(patron.user_id, self._clock()))
        return replace(patron, profile=profile)

    async def update_profiles(self, profiles: Mapping[str, SlackProfile]) -> None:
        """The same for many people. Nothing is kept about those who are not stored."""
        for user_id, stored in (await patrons.profiles(self._db, list(profiles))).items():
            if profiles[user_id] != stored:
                await self.update_profile(Patron(user_id, profile=stored, is_stored=True), profiles[user_id])

    async def export(self, patron: Patron) -> dict[str, list[dict[str, Any]]]:
        """Every row about the patron, by table, with its codes read."""
        stored = await export.about(self._db, patron)
        return {
            table: [{name: _meaning(name, value) for name, value in row.items()} for row in rows]
            for table, rows in stored.items()
        }

    async def erase(self, user_id: str) -> None:
        await patrons.erase(self._db, user_id)

    async def is_new_event(self, event_id: str) -> bool:
        """False for an event that Slack has already delivered, to any process."""
        return await events.is_new(self._db, event_id, self._clock())


def _meaning(name: str, value: object) -> object:
    if not isinstance(value, str):
        return value
    match name:
        case "kind":
            return ReminderKind(value)
        case "action":
            return StaffAction(value)
        case "began" | "ends" | "expected":
            return datetime.fromisoformat(value)
        case "last_day":
            return date.fromisoformat(value)
        case "finding":
            return Finding(value)
        case "obstacle":
            return Obstacle(value)
        case "medium":
            return Medium(value)
        case "result" | "code":
            return _OUTCOMES.get(value) or refusal_with_code(value)
    return value
