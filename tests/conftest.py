import logging
import os
import shutil
from contextlib import aclosing
from pathlib import Path

import aiohttp
import pytest
from hypothesis import settings

from benchmarks import postgres
from bot.running import shorten_gc_pauses
from bot.sandbox import Sandbox
from storage import schema
from storage.database import Database
from tests.proxy import proxy  # noqa: F401
from tests.world import SECRET_KEY, Clock, World

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


NO_CONTRACTS = "Left out: CONTRACTS_DIR does not name a folder with the vendors' schemas"


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    lacks_contracts = report.skipped and NO_CONTRACTS in str(report.longrepr)
    if report.skipped and os.environ.get("CI") and not lacks_contracts:
        report.outcome, report.longrepr = "failed", f"Nothing may be skipped in CI: {report.longrepr}"
    return report


def pytest_collection_finish():
    """Collect garbage as `serve` does, so that the tests do not keep walking every loaded module."""
    shorten_gc_pauses()


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    left_out = {report.nodeid.partition("[")[0] for report in skipped if NO_CONTRACTS in str(report.longrepr)}
    if left_out:
        terminalreporter.section("left out for want of the contracts folder")
        terminalreporter.line("\n".join(sorted(left_out)))


def pytest_generate_tests(metafunc):
    if metafunc.definition.get_closest_marker("both_databases") and "database_url" in metafunc.fixturenames:
        # The store's own tests always run on both. A story's run on PostgreSQL is left to `make test-slow`.
        marks = () if metafunc.definition.path.parent.name == "storage" else pytest.mark.slow
        databases = ["sqlite", pytest.param("postgresql", marks=marks)]
        metafunc.parametrize("database_url", databases, indirect=True)
    if metafunc.definition.get_closest_marker("both_lenders") and "lender_name" in metafunc.fixturenames:
        metafunc.parametrize("lender_name", ["pubhub", "biblio"])


@pytest.fixture(scope="session")
def contracts():
    if not os.environ.get("CONTRACTS_DIR"):
        pytest.skip(NO_CONTRACTS)
    return Path(os.environ["CONTRACTS_DIR"]).resolve()


@pytest.fixture(scope="session")
def cluster():
    if not postgres.binaries():
        pytest.skip(postgres.MISSING)
    with postgres.cluster() as started:
        yield started


@pytest.fixture
def pooled_url(cluster):
    if not postgres.pooler_binary():
        pytest.skip(postgres.MISSING_POOLER)
    with cluster.pooled(cluster.new_database()) as url:
        yield url


@pytest.fixture
def database_url(request, tmp_path):
    if getattr(request, "param", None) == "postgresql":
        return request.getfixturevalue("cluster").new_database()
    if getattr(request, "param", None) == "pgbouncer":
        return request.getfixturevalue("pooled_url")
    return f"sqlite:///{tmp_path}/bot.db"


@pytest.fixture
def lender_name():
    return "pubhub"


@pytest.fixture
def clock():
    return Clock()


@pytest.fixture
async def sandbox(clock):
    async with Sandbox(clock) as started:
        yield started


@pytest.fixture
async def http():
    async with aiohttp.ClientSession() as session:
        yield session


@pytest.fixture
async def migrated_url(database_url, tmp_path_factory):
    """On SQLite each story gets a copy of one migrated file, which is quicker than migrating again."""
    if database_url.startswith("sqlite"):
        original = tmp_path_factory.getbasetemp() / "migrated.db"
        if not original.exists():
            async with aclosing(Database(f"sqlite:///{original}", SECRET_KEY)) as db:
                await schema.migrate(db)
        shutil.copy(original, database_url.removeprefix("sqlite:///"))
    return database_url


@pytest.fixture
async def world(sandbox, clock, migrated_url, lender_name, caplog):
    """Every story also proves that Slack took each view, and that no secret got out."""
    for package in ("bot", "handlers", "services", "storage"):
        caplog.set_level(logging.DEBUG, package)
    world = World(sandbox, clock, migrated_url)
    await (world.switch_to_biblio(with_pubhub=False) if lender_name == "biblio" else world.start())
    yield world
    for faults in (world.pubhub, world.borchk, world.fbi, world.login, world.biblio, world.slack.faults):
        faults.clear()
    await world.stop()
    records = caplog.get_records("call")
    logged = "\n".join(record.getMessage() for record in records)
    shown = world.everything_shown()
    assert world.slack.rejected == []
    assert [record for record in records if record.levelno >= logging.ERROR] == []
    assert "pin-4711" not in shown + logged
    people = world.sandbox.lender.borrowers
    secrets = [
        *people,
        *filter(None, (each.unique_id for each in people.values())),
        *world.sandbox.login.tokens,
    ]
    assert not [secret for secret in secrets if secret in shown + logged]
    assert not [
        title for title in world.lender.titles.values() if title.name in logged or title.isbn in logged
    ]


@pytest.fixture
async def patron(world):
    return await world.patron()


@pytest.fixture
def free(world):
    return world.isbn("Lykke-Per")


@pytest.fixture
def out(world):
    """A book whose copies are all out until 20 January."""
    return world.isbn("Kongens fald")
