"""The ids of events that Slack has delivered, because it may deliver one again to any process."""

from datetime import datetime

from storage.database import Database
from storage.tables import EventRow


async def is_new(db: Database, event_id: str, now: datetime) -> bool:
    """Record the event. False if it was recorded before."""
    return await db.change(db.insert(EventRow).values(event_id=event_id, at=now).on_conflict_do_nothing()) > 0
