"""Everything that is stored about one person."""

from dataclasses import asdict
from typing import Any

from sqlalchemy import ColumnElement, select
from sqlmodel import SQLModel, col

from model.patrons import Patron
from storage.database import Database
from storage.tables import (
    AuditRow,
    AutoBorrowRow,
    CardRow,
    GuessRow,
    IntentRow,
    InvitationRow,
    NoticeRow,
    PatronRow,
    RefusalRow,
)

# Card numbers never go to Slack. The rest are keys and hashes, which say nothing and must stay secret.
_WITHHELD = {
    *("number", "salt", "response_url", "replaces", "sealed", "number_hash", "user_hash", "token_hash"),
    *("id", "card_id", "lease", "revision", "book", "attempt", "subject", "stage", "message", "reservation"),
}


async def about(db: Database, patron: Patron) -> dict[str, list[dict[str, Any]]]:
    """Rows by table name, decrypted."""
    card_id = patron.card.id if patron.card else -1
    support_id = patron.card.support_id if patron.card else ""
    sources: dict[type[SQLModel], ColumnElement[bool]] = {
        PatronRow: col(PatronRow.user_id) == patron.user_id,
        CardRow: col(CardRow.user_id) == patron.user_id,
        IntentRow: col(IntentRow.card_id) == card_id,
        AutoBorrowRow: col(AutoBorrowRow.card_id) == card_id,
        NoticeRow: col(NoticeRow.card_id) == card_id,
        RefusalRow: col(RefusalRow.card_id) == card_id,
        GuessRow: col(GuessRow.user_hash) == db.vault.index(patron.user_id),
        InvitationRow: col(InvitationRow.user_id) == patron.user_id,
        AuditRow: (col(AuditRow.support_id) == support_id) | (col(AuditRow.staff_id) == patron.user_id),
    }
    found: dict[str, list[dict[str, Any]]] = {}
    for table, theirs in sources.items():
        for row in await db.rows(
            select(table)
            .where(theirs)
            .order_by(*SQLModel.metadata.tables[str(table.__tablename__)].primary_key)
        ):
            fields = row._asdict()
            fields |= db.vault.unseal(fields["sealed"]) if fields.get("sealed") else {}
            fields |= asdict(patron.preferences) if table is PatronRow else {}
            if table is AuditRow and row.support_id != support_id:
                del fields["support_id"]  # What a librarian looked up is about someone else.
            shown = {name: value for name, value in fields.items() if name not in _WITHHELD}
            found.setdefault(str(table.__tablename__), []).append(shown)
    return found
