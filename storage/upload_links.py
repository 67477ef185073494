"""Short-lived, single-use addresses of the upload page. None of them opens the link page."""

import secrets
from dataclasses import asdict
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, insert, select
from sqlmodel import col

from model.patrons import Invitation
from storage.database import Database
from storage.invitations import token_hash
from storage.tables import UploadLinkRow

LIFETIME = timedelta(minutes=30)  # Long enough to go and export the list first.


async def issue(db: Database, invitation: Invitation, now: datetime) -> str:
    """Store the invitation, and give the token for its address."""
    token = secrets.token_urlsafe(32)
    row = insert(UploadLinkRow).values(
        token_hash=token_hash(token),
        user_id=invitation.user_id,
        expires_at=now + LIFETIME,
        sealed=db.vault.seal(asdict(invitation)),
    )
    async with db.sealing() as connection:
        await connection.execute(row)
    return token


async def find(db: Database, token: str, now: datetime) -> Invitation | None:
    """The invitation, unless its token is spent or has run out."""
    rows = await db.rows(select(UploadLinkRow).where(_valid(token, now)))
    return Invitation(**db.vault.unseal(rows[0].sealed)) if rows else None


async def spend(db: Database, token: str, now: datetime) -> bool:
    """Use the token up. False if someone was quicker."""
    return await db.change(delete(UploadLinkRow).where(_valid(token, now))) > 0


def _valid(token: str, now: datetime) -> ColumnElement[bool]:
    return (col(UploadLinkRow.token_hash) == token_hash(token)) & (col(UploadLinkRow.expires_at) > now)
