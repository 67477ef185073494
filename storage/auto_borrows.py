"""The reservations that patrons want borrowed for them when they are ready."""

from collections.abc import Collection

from sqlalchemy import delete, select
from sqlmodel import col

from model.patrons import Card
from storage.database import Database
from storage.tables import AutoBorrowRow


async def of_card(db: Database, card: Card) -> set[str]:
    """The keys of the card's reservations that are to be borrowed when ready."""
    query = select(col(AutoBorrowRow.reservation)).where(col(AutoBorrowRow.card_id) == card.id)
    return {row.reservation for row in await db.rows(query)}


async def add(db: Database, card: Card, reservation: str, isbn: str) -> None:
    row = {"card_id": card.id, "reservation": reservation, "sealed": db.vault.seal({"isbn": isbn})}
    async with db.sealing() as connection:
        await connection.execute(db.insert(AutoBorrowRow).values(row).on_conflict_do_nothing())


async def remove(db: Database, card: Card, reservations: Collection[str]) -> None:
    if reservations:
        await db.change(
            delete(AutoBorrowRow).where(
                col(AutoBorrowRow.card_id) == card.id, col(AutoBorrowRow.reservation).in_(reservations)
            )
        )
