from contextlib import aclosing
from datetime import UTC, datetime

import pytest
from sqlalchemy import select, text

from bot.settings import StoreSettings
from storage import postgres_url, schema
from storage.database import Database
from storage.tables import EventRow
from tests.world import SECRET_KEY


def accepted(url):
    return StoreSettings.of({"SECRET_KEY": SECRET_KEY, "DATABASE_URL": url}).database_url


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        (
            "postgresql://u:p@h/d?sslmode=require&channel_binding=require",
            {"host": "h", "sslmode": "require", "channel_binding": "require"},
        ),
        ("postgresql+asyncpg://u:a%2Fb+%40:%@h/d", {"user": "u", "password": "a/b+@:%", "dbname": "d"}),
        ("postgres://a:1,b,[::1]:3/d", {"host": "a,b,::1", "port": "1,,3"}),
        ("postgres:///?host=a:1,b:2&database=d", {"host": "a,b", "port": "1,2", "dbname": "d"}),
        ("postgres:///d?host=::1&port=1", {"host": "::1", "port": "1"}),
        ("postgres://%2Frun%2Fpg/d", {"host": "/run/pg"}),
        ("postgres://u@h:1/d?user=x&dbname=y&port=2", {"user": "u", "dbname": "d", "port": "1"}),
        ("postgres://h/d?ssl=true&", {"sslmode": "require", "connect_timeout": "5"}),
        (
            "postgres://h/d?sslmode=verify_full&connect_timeout=9",
            {"sslmode": "verify-full", "connect_timeout": "9"},
        ),
    ],
)
def test_a_url_is_read_as_it_is_meant(url, expected):
    assert expected.items() <= postgres_url.parameters(accepted(url)).items()


async def test_the_server_is_reached_with_libpq_options_and_server_settings(cluster):
    url = cluster.new_database()
    options = (
        "connect_timeout=10&keepalives=1&channel_binding=prefer&target_session_attrs=read-write"
        "&application_name=the+bot&search_path=own,%20public&options=-c%20work_mem%3D7MB"
    )
    address = url.split("@")[1].split("/")[0]
    async with aclosing(
        Database(accepted(f"{url.replace(address, f'{address},{address}')}?{options}"), SECRET_KEY)
    ) as db:
        await db.change(text("CREATE SCHEMA own"))
        await schema.migrate(db)
        shown = [
            (await db.rows(text(f"SHOW {name}")))[0][0]
            for name in ("application_name", "search_path", "work_mem")
        ]
        assert shown == ["the bot", "own, public", "7MB"]
        assert await db.rows(text("SELECT * FROM own.card")) == []


async def test_times_come_back_in_utc_from_a_server_with_danish_habits(cluster):
    url = f"{cluster.new_database()}?options=-cDateStyle%3DGerman+-cTimeZone%3DEurope/Copenhagen"
    now = datetime(2026, 10, 25, 1, 30, tzinfo=UTC)
    async with aclosing(Database(url, SECRET_KEY)) as db:
        await schema.migrate(db)
        await db.change(db.insert(EventRow).values(event_id="E1", at=now))
        (row,) = await db.rows(select(EventRow))
    assert row.at.isoformat() == now.isoformat()
