import pytest

from bot.sandbox import pubhub as stand_in
from services.pubhub import Pubhub
from tests.world import QUICK_RETRIES


@pytest.fixture
def connect(sandbox, http, clock):
    def connect(version="2_7", **changes):
        credentials = {
            "retailer_id": stand_in.RETAILER_ID,
            "retailer_key": stand_in.RETAILER_KEY,
            "client_id": stand_in.CLIENT_ID,
            "limits": QUICK_RETRIES,
        }
        return Pubhub(http, f"{sandbox.url}/pubhub/v{version}", clock=clock, **credentials | changes)

    return connect
