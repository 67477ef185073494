"""Logins that have begun, each known by its OAuth state together with its browser's cookie."""

import secrets
from dataclasses import asdict
from datetime import datetime

from sqlalchemy import delete, insert, select
from sqlmodel import col

from model.patrons import Invitation, PendingLogin
from storage.database import Database
from storage.invitations import LIFETIME, token_hash
from storage.tables import PendingLoginRow


async def begin(db: Database, pending: PendingLogin, browser: str, now: datetime) -> str:
    """Give the state for a login in this browser."""
    state = secrets.token_urlsafe(32)
    row = insert(PendingLoginRow).values(
        token_hash=token_hash(f"{state} {browser}"),
        user_id=pending.invitation.user_id,
        expires_at=now + LIFETIME,
        sealed=db.vault.seal(asdict(pending)),
    )
    async with db.sealing() as connection:
        await connection.execute(row)
    return state


async def spend(db: Database, state: str, browser: str, now: datetime) -> PendingLogin | None:
    """The login, once. None for a state that is forged, used, late or from another browser."""
    is_it = col(PendingLoginRow.token_hash) == token_hash(f"{state} {browser}")
    rows = await db.rows(select(PendingLoginRow).where(is_it, col(PendingLoginRow.expires_at) > now))
    if not rows or not await db.change(delete(PendingLoginRow).where(is_it)):
        return None
    stored = db.vault.unseal(rows[0].sealed)
    return PendingLogin(Invitation(**stored["invitation"]), stored["link_token"], stored["is_forced"])
