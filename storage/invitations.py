"""Short-lived, single-use addresses of the link page."""

import hashlib
import secrets
from dataclasses import asdict
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, insert, select
from sqlmodel import col

from model.patrons import Invitation
from storage.database import Database
from storage.tables import InvitationRow, PendingLoginRow

LIFETIME = timedelta(minutes=10)


async def issue(db: Database, invitation: Invitation, now: datetime) -> str:
    """Store the invitation, and give the token for its address."""
    token = secrets.token_urlsafe(32)
    async with db.sealing() as connection:
        await connection.execute(
            insert(InvitationRow).values(
                token_hash=token_hash(token),
                user_id=invitation.user_id,
                expires_at=now + LIFETIME,
                sealed=db.vault.seal(asdict(invitation)),
            )
        )
    return token


async def find(db: Database, token: str, now: datetime) -> Invitation | None:
    """The invitation, unless its token is spent or has run out."""
    rows = await db.rows(select(InvitationRow).where(_valid(token, now)))
    return Invitation(**db.vault.unseal(rows[0].sealed)) if rows else None


async def spend(db: Database, token: str, now: datetime) -> bool:
    """Use the token up, and with it the person's other tokens."""
    owner = select(col(InvitationRow.user_id)).where(_valid(token, now)).scalar_subquery()
    return await db.change(delete(InvitationRow).where(col(InvitationRow.user_id) == owner)) > 0


async def spend_all(db: Database, user_id: str) -> None:
    """Once a person is linked, no address or login that they began before may link anyone else."""
    async with db.transaction() as connection:
        for table in (InvitationRow, PendingLoginRow):
            await connection.execute(delete(table).where(col(table.user_id) == user_id))


def _valid(token: str, now: datetime) -> ColumnElement[bool]:
    return (col(InvitationRow.token_hash) == token_hash(token)) & (col(InvitationRow.expires_at) > now)


def token_hash(token: str) -> str:
    """What is stored in place of a token."""
    return hashlib.sha256(token.encode(errors="replace")).hexdigest()
