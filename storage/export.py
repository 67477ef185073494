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
    ListImportRow,
    NoticeRow,
    PatronRow,
    PendingLoginRow,
    RefusalRow,
    RememberedRow,
    TokenRow,
    UploadLinkRow,
    WatchRow,
    WishRow,
)

# Card numbers and login ids never go to Slack. The rest are keys and hashes, which must stay secret.
_WITHHELD = {
    *("number", "salt", "response_url", "replaces", "sealed", "number_hash", "user_hash", "token_hash"),
    *("id", "card_id", "lease", "revision", "book", "attempt", "subject", "stage", "message", "reservation"),
    *("invitation", "link_token", "is_forced", "is_renewal", "token", "wish", "wish_hash", "opens_at"),
    *("run", "books", "watch", "watch_hash"),
}


async def about(db: Database, patron: Patron) -> dict[str, list[dict[str, Any]]]:
    """Rows by table name, decrypted."""
    card_ids = [card.id for card in patron.cards]
    support_ids = [card.support_id for card in patron.cards]
    sources: dict[type[SQLModel], ColumnElement[bool]] = {
        PatronRow: col(PatronRow.user_id) == patron.user_id,
        CardRow: col(CardRow.user_id) == patron.user_id,
        TokenRow: col(TokenRow.card_id).in_(card_ids),
        RememberedRow: col(RememberedRow.card_id).in_(card_ids),
        WishRow: col(WishRow.user_id) == patron.user_id,
        WatchRow: col(WatchRow.user_id) == patron.user_id,
        IntentRow: col(IntentRow.card_id).in_(card_ids),
        AutoBorrowRow: col(AutoBorrowRow.card_id).in_(card_ids),
        NoticeRow: col(NoticeRow.card_id).in_(card_ids),
        RefusalRow: col(RefusalRow.card_id).in_(card_ids),
        GuessRow: col(GuessRow.user_hash) == db.vault.index(patron.user_id),
        InvitationRow: col(InvitationRow.user_id) == patron.user_id,
        PendingLoginRow: col(PendingLoginRow.user_id) == patron.user_id,
        UploadLinkRow: col(UploadLinkRow.user_id) == patron.user_id,
        ListImportRow: col(ListImportRow.user_id) == patron.user_id,
        AuditRow: col(AuditRow.support_id).in_(support_ids) | (col(AuditRow.staff_id) == patron.user_id),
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
            if table is AuditRow and row.support_id not in support_ids:
                del fields["support_id"]  # What a librarian looked up is about someone else.
            if table is CardRow and row.is_login:
                del fields["library_code"]
            shown = {name: value for name, value in fields.items() if name not in _WITHHELD}
            found.setdefault(str(table.__tablename__), []).append(shown)
            if table is ListImportRow and row.sealed:
                found["listed_book"] = fields["books"]
    return found
