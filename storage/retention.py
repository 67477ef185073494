"""Deletes what has been kept for as long as docs/privacy.md says."""

from datetime import datetime, timedelta

from sqlalchemy import delete, update
from sqlmodel import col

from storage import guesses
from storage.database import Database
from storage.tables import (
    AuditRow,
    EventRow,
    GuessRow,
    IntentRow,
    InvitationRow,
    ListImportRow,
    NoticeRow,
    PatronRow,
    PendingLoginRow,
    RefusalRow,
    RememberedRow,
    TitleCheckRow,
    TokenRow,
    UploadLinkRow,
    WatchRow,
)

DAY = timedelta(days=1)


async def enforce(db: Database, now: datetime) -> None:
    """Delete every row whose time is up."""
    over = col(NoticeRow.matters_until)
    for statement in (
        delete(InvitationRow).where(col(InvitationRow.expires_at) <= now),
        delete(PendingLoginRow).where(col(PendingLoginRow.expires_at) <= now),
        delete(UploadLinkRow).where(col(UploadLinkRow.expires_at) <= now),
        delete(ListImportRow).where(col(ListImportRow.expires_at) <= now),
        delete(TokenRow).where(col(TokenRow.expires_at) <= now),
        delete(RememberedRow).where(col(RememberedRow.expires_at) <= now),
        delete(WatchRow).where(col(WatchRow.expires_at) <= now),
        delete(TitleCheckRow).where(col(TitleCheckRow.expires_at) <= now),
        delete(GuessRow).where(col(GuessRow.at) <= now - guesses.REMEMBERED_FOR),
        delete(IntentRow).where(col(IntentRow.began_at) <= now - DAY, col(IntentRow.settle_at).is_(None)),
        delete(IntentRow).where(col(IntentRow.began_at) <= now - 30 * DAY),
        update(NoticeRow).where(over <= now, col(NoticeRow.subject).is_not(None)).values(subject=None),
        delete(NoticeRow).where(over <= now, col(NoticeRow.claimed_at) <= now - 30 * DAY),
        delete(RefusalRow).where(col(RefusalRow.at) <= now - 30 * DAY),
        delete(PatronRow).where(col(PatronRow.deactivated_at) <= now - 30 * DAY),
        delete(AuditRow).where(col(AuditRow.at) <= now - 180 * DAY),
        delete(EventRow).where(col(EventRow.at) <= now - 2 * DAY),
    ):
        await db.change(statement)
    await db.forget_deleted()
