"""A patron can have a login beside a card, and a login can be under way."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # Only columns are added. SQLite would rebuild the table for more, and that deletes every card's rows.
    op.add_column("card", sa.Column("lender", sa.String(), nullable=False, server_default="Pubhub"))
    op.add_column("card", sa.Column("is_login", sa.Boolean(), nullable=False, server_default=sa.false()))
    op.add_column("card", sa.Column("handed_over_at", sa.DateTime(timezone=True)))
    op.create_table(
        "pending_login",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("token_hash", sa.String(), nullable=False),
        sa.Column("user_id", sa.String(), nullable=False),
        sa.Column("expires_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("sealed", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("id"),
        sa.UniqueConstraint("token_hash"),
    )
