"""Finds out, without writing, whether this process may write to the database."""

import os
from pathlib import Path

from sqlalchemy import Connection, text
from sqlmodel import SQLModel

from storage.database import StorageError
from storage.tables import KeyRow

_TABLES = (
    "SELECT oid, relname, relowner FROM pg_class WHERE relname = ANY(:names) AND pg_table_is_visible(oid)"
)
_LACKING = f"""
    SELECT relname, privilege FROM ({_TABLES}) AS ours,
    unnest(ARRAY['SELECT', 'INSERT', 'UPDATE', 'DELETE']) AS privilege
    WHERE NOT has_table_privilege(oid, privilege)
    UNION
    SELECT counter.relname, 'USAGE' FROM ({_TABLES}) AS ours
    JOIN pg_depend ON refobjid = ours.oid AND deptype = 'a' AND classid = 'pg_class'::regclass
    JOIN pg_class AS counter ON counter.oid = objid
    WHERE CASE WHEN counter.relkind = 'S' THEN NOT has_sequence_privilege(counter.oid, 'USAGE, UPDATE') END
"""  # noqa: S608
_NOT_OWNED = f"SELECT relname FROM ({_TABLES}) AS ours WHERE NOT pg_has_role(relowner, 'USAGE')"  # noqa: S608
_VERSIONS = "alembic_version"
# Once a database is migrated, these two only have their one row read or locked.
_NOT_NEEDED = {
    *((_VERSIONS, privilege) for privilege in ("INSERT", "UPDATE", "DELETE")),
    *((KeyRow.__tablename__, privilege) for privilege in ("INSERT", "DELETE")),
}


def check_file(file: Path) -> None:
    """SQLite writes to the file, and to two more that it makes beside it."""
    if not os.path.isdir(file.parent):  # noqa: PTH112  Path.is_dir raises where a parent is closed to us.
        raise StorageError(f"The folder of the database, {file.parent}, does not exist. Create it.")
    for path in (file.parent.absolute(), file, Path(f"{file}-wal"), Path(f"{file}-shm")):
        if path.exists() and not _may_write(path):
            raise StorageError(f"This user cannot write to {path}. Allow it, or change DATABASE_URL.")


def check_tables(connection: Connection) -> None:
    """On PostgreSQL, the role must be able to read and change those of our tables that exist."""
    if connection.scalar(text("SHOW transaction_read_only")) == "on":
        raise StorageError(
            "The database is read-only. Set DATABASE_URL to a server and a role that can write."
        )
    rows = connection.execute(text(_LACKING), _names())
    lacking: dict[str, list[str]] = {}
    for name, privilege in sorted({(name, privilege) for name, privilege in rows} - _NOT_NEEDED):
        lacking.setdefault(privilege, []).append(name)
    if lacking:
        listed = "; ".join(f"{privilege} on {', '.join(names)}" for privilege, names in lacking.items())
        raise StorageError(f"The role in DATABASE_URL lacks {listed}. Grant that.")


def check_migrating(connection: Connection) -> None:
    """On PostgreSQL, a migration creates tables, and alters those that exist."""
    if not connection.scalar(text("SELECT has_schema_privilege(current_schema(), 'CREATE')")):
        raise StorageError(
            "The role in DATABASE_URL cannot create the bot's tables. Grant it USAGE and CREATE on the "
            "schema, or run `pubhub-bot migrate` as a role that has them."
        )
    if others := sorted(connection.scalars(text(_NOT_OWNED), _names())):
        raise StorageError(
            f"A migration is waiting, and the role in DATABASE_URL does not own {', '.join(others)}. "
            "Run `pubhub-bot migrate` as their owner."
        )


def _names() -> dict[str, list[str]]:
    return {"names": [*SQLModel.metadata.tables, _VERSIONS]}


def _may_write(path: Path) -> bool:
    # Not by opening it: closing the file again would release SQLite's locks on it.
    return os.access(path, os.R_OK | os.W_OK, effective_ids=os.access in os.supports_effective_ids)
