"""The wishlists of patrons whose lender keeps none."""

from datetime import datetime

from sqlalchemy import delete, select
from sqlmodel import col

from model.books import WishlistItem
from storage.database import Database
from storage.tables import WishRow


async def of_patron(db: Database, user_id: str) -> tuple[WishlistItem, ...]:
    """Oldest first."""
    rows = await db.rows(select(WishRow).where(col(WishRow.user_id) == user_id).order_by(col(WishRow.id)))
    stored = ((db.vault.unseal(row.sealed), row.at) for row in rows)
    return tuple(WishlistItem(secret["isbn"], secret["title"], at) for secret, at in stored)


async def add(db: Database, user_id: str, isbn: str, title: str | None, now: datetime) -> None:
    """Save the book, unless it is saved already."""
    wish = _name(user_id, isbn)
    sealed = db.vault.seal({"wish": wish, "isbn": isbn, "title": title})
    row = db.insert(WishRow).values(user_id=user_id, wish_hash=db.vault.index(wish), at=now, sealed=sealed)
    async with db.sealing() as connection:
        await connection.execute(row.on_conflict_do_nothing())


async def remove(db: Database, user_id: str, isbn: str) -> None:
    is_it = col(WishRow.wish_hash) == db.vault.index(_name(user_id, isbn))
    await db.change(delete(WishRow).where(col(WishRow.user_id) == user_id, is_it))


def _name(user_id: str, isbn: str) -> str:
    """With the person in it, so that the hashes do not show who wants the same book."""
    return f"{user_id} {isbn}"
