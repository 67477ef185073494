import pytest

from services.fbi import Fbi
from services.upstream import Limits


@pytest.fixture
def fbi(sandbox, http, clock):
    settings = sandbox.settings()
    return Fbi(
        http,
        settings["FBI_URL"],
        token_url=settings["FBI_TOKEN_URL"],
        client_id=settings["FBI_CLIENT_ID"],
        client_secret=settings["FBI_CLIENT_SECRET"],
        agency_id=settings["FBI_AGENCY_ID"],
        limits=Limits(backoff=()),
        clock=clock,
    )


@pytest.fixture
def catalogue(sandbox):
    return sandbox.fbi.catalogue


@pytest.fixture
def calls(sandbox):
    return sandbox.fbi.faults.calls
