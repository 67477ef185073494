import pytest

from bot.sandbox import samples
from services.biblio import Biblio
from services.upstream import Limits


@pytest.fixture
def biblio(sandbox, http, clock):
    limits = Limits(backoff=(0, 0), failures_before_pause=3)
    return Biblio(http, sandbox.biblio_settings()["BIBLIO_URL"], limits=limits, clock=clock)


@pytest.fixture
def person(sandbox):
    return sandbox.lender.borrowers[samples.CARD]


@pytest.fixture
def account(sandbox, person):
    return sandbox.biblio.account_of(person)


@pytest.fixture
def token(sandbox, person):
    """It outlasts every story."""
    value = sandbox.login.issue(person)
    sandbox.login.tokens[value].expires += 100 * sandbox.login.token_lifetime
    return value


@pytest.fixture
def free(sandbox):
    return samples.find(sandbox.lender, "Lykke-Per")


@pytest.fixture
def out(sandbox):
    """A book whose one copy is out until 20 January."""
    return samples.find(sandbox.lender, "Kongens fald")
