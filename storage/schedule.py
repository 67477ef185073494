"""When each card is next checked, and the leases that share the checks between processes."""

import logging
import secrets
from dataclasses import dataclass
from datetime import datetime, timedelta

from cryptography.exceptions import InvalidTag
from sqlalchemy import (
    ColumnElement,
    Executable,
    Update,
    bindparam,
    case,
    exists,
    func,
    literal,
    select,
    update,
)
from sqlalchemy.orm import Mapped, aliased
from sqlmodel import SQLModel, col

from model.patrons import Card, Patron
from storage import patrons
from storage.database import Database
from storage.tables import AutoBorrowRow, CardRow, IntentRow, NoticeRow, WatchRow

log = logging.getLogger(__name__)

# Longer than any call to a lender or Slack is given, so whoever began the work has finished or died.
IN_DOUBT_FOR = timedelta(seconds=30)


@dataclass(frozen=True)
class Claim:
    """The right to check one card. The flags spare most visits five queries."""

    patron: Patron
    card: Card
    lease: str
    revision: int
    due_since: datetime
    loans_due_at: datetime
    reservations_due_at: datetime
    has_notices: bool
    has_intents: bool
    has_auto_borrows: bool
    has_watches: bool
    has_other_cards: bool  # `patron` knows only of this one.


@dataclass(frozen=True)
class NextChecks:
    """When a card's loans and reservations are next read, and when it is next visited at all."""

    loans: datetime
    reservations: datetime
    visit: datetime


_id = col(CardRow.id)
_MOMENT = SQLModel.metadata.tables["card"].c.next_check_at.type
_OTHER = aliased(CardRow)
_HAS_INTENTS = exists().where(col(IntentRow.card_id) == _id, col(IntentRow.settle_at).is_not(None))
DUE = (
    select(_id)
    .where(
        col(CardRow.next_check_at) <= bindparam("now"),
        col(CardRow.leased_until).is_(None) | (col(CardRow.leased_until) <= bindparam("now")),
    )
    .order_by(col(CardRow.next_check_at))
    .limit(bindparam("most"))
)
_DUE_AND_FREE = DUE.with_for_update(skip_locked=True, key_share=True)
_CLAIMED = patrons.WITH_CARD.add_columns(
    col(CardRow.revision),
    col(CardRow.next_check_at),
    col(CardRow.loans_due_at),
    col(CardRow.reservations_due_at),
    exists().where(col(NoticeRow.card_id) == _id),
    _HAS_INTENTS,
    exists().where(col(AutoBorrowRow.card_id) == _id),
    exists().where(col(WatchRow.user_id) == col(CardRow.user_id)),
    exists().where(col(_OTHER.user_id) == col(CardRow.user_id), col(_OTHER.id) != _id),
).where(_id.in_(bindparam("ids", expanding=True)))


async def anything_due(db: Database, now: datetime) -> bool:
    """Whether any card is due and free, in one indexed query."""
    return bool(await db.rows(DUE, {"now": now, "most": 1}))


async def claim(db: Database, now: datetime, most: int) -> list[Claim]:
    """Take the lease on the cards that have been due the longest."""
    lease = secrets.token_hex(8)
    async with db.sealing() as connection:
        ids = (await connection.scalars(_DUE_AND_FREE, {"now": now, "most": most})).all()
        if not ids:
            return []
        await connection.execute(
            update(CardRow).where(_id.in_(ids)).values(lease=lease, leased_until=now + IN_DOUBT_FOR)
        )
        rows = (await connection.execute(_CLAIMED, {"ids": ids})).all()
    claims = []
    for row in rows:
        try:
            patron = patrons.from_rows(db, [row])
        except InvalidTag:
            log.error("Card %s is damaged, and must be linked again", row.id)
            continue
        if patron.card:
            claims.append(Claim(patron, patron.card, lease, *row[-9:]))
    return claims


def hold(claim: Claim, until: datetime) -> Executable:
    """Keep the card from everyone until then. Touches no row if the lease has passed to another."""
    return (
        update(CardRow)
        .where(_id == claim.card.id, col(CardRow.lease) == claim.lease)
        .values(leased_until=until)
    )


def _unless_woken(column: Mapped[datetime], name: str) -> ColumnElement[datetime]:
    unchanged = col(CardRow.revision) == bindparam("seen_revision")
    return case((unchanged, bindparam(name, type_=_MOMENT)), else_=column)


_RELEASE = (
    update(CardRow)
    .where(_id == bindparam("card"), col(CardRow.lease) == bindparam("held"))
    .values(
        lease=None,
        leased_until=None,
        loans_due_at=_unless_woken(col(CardRow.loans_due_at), "loans"),
        reservations_due_at=_unless_woken(col(CardRow.reservations_due_at), "reservations"),
        next_check_at=_unless_woken(col(CardRow.next_check_at), "next"),
    )
)


async def release(db: Database, claim: Claim, checks: NextChecks) -> None:
    """Set the next checks. A card that was woken during the visit stays due."""
    held = {"card": claim.card.id, "held": claim.lease, "seen_revision": claim.revision}
    times = {"loans": checks.loans, "reservations": checks.reservations, "next": checks.visit}
    await db.change_with_others(_RELEASE, {**held, **times})


def wake(card_id: int | None, at: datetime, *, loans: bool = False, reservations: bool = False) -> Update:
    """Bring forward the next check of one card, or of all of them."""
    columns = [col(CardRow.next_check_at)]
    columns += [col(CardRow.loans_due_at)] * loans + [col(CardRow.reservations_due_at)] * reservations
    sooner = {column: case((column > at, literal(at, _MOMENT)), else_=column) for column in columns}
    statement = update(CardRow).values({**sooner, col(CardRow.revision): col(CardRow.revision) + 1})
    return statement if card_id is None else statement.where(_id == card_id)


def wake_patron(user_id: str, at: datetime) -> Update:
    """Have both lists read again, because what the patron is to be told, or when, has changed."""
    return wake(None, at, loans=True, reservations=True).where(col(CardRow.user_id) == user_id)


async def unsettled_before(db: Database, horizon: datetime) -> bool:
    """Whether a held card, or a loan in doubt, comes free before then."""
    waiting = col(CardRow.leased_until).is_not(None) | _HAS_INTENTS
    free_at = func.coalesce(col(CardRow.leased_until), col(CardRow.next_check_at))
    query = select(_id).where(col(CardRow.next_check_at) <= horizon, waiting, free_at <= horizon)
    return bool(await db.rows(query.limit(1)))
