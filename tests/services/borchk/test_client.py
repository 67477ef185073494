import pytest
from lxml import etree

from bot.sandbox import borchk as stand_in
from bot.sandbox.samples import BLOCKED_CARD, CARD, PIN
from services.borchk import BorChk, BorChkRefusal, Status
from services.borchk.client import read_reply
from tests.world import QUICK_RETRIES


@pytest.fixture
def borchk(sandbox, http):
    return BorChk(
        http,
        f"{sandbox.url}/borchk",
        requester=stand_in.REQUESTER,
        library_code="790900",
        limits=QUICK_RETRIES,
    )


async def test_blocked_is_apart_from_the_status(borchk):
    assert not (await borchk.check_complex(CARD, PIN)).blocked
    assert (await borchk.check_complex(BLOCKED_CARD, PIN)).blocked


async def test_only_ok_passes_and_only_an_unavailable_service_is_asked_once_more(sandbox, borchk):
    faults = sandbox.borchk.faults
    assert len(Status) == 10
    for status in set(Status) - {Status.OK}:
        faults.clear()
        faults.calls.clear()
        faults.add("*", status.value)
        with pytest.raises(BorChkRefusal) as raised:
            await borchk.check(CARD, PIN)
        assert raised.value.status is status
        assert faults.calls.total() == (2 if status is Status.SERVICE_UNAVAILABLE else 1)


async def test_a_blank_pin_is_not_sent(borchk):
    with pytest.raises(ValueError, match="blank PIN"):
        await borchk.check(CARD, " ")


async def test_our_requests_pass_dbcs_schema_and_its_captured_replies_parse(sandbox, borchk, contracts):
    await borchk.check(CARD, PIN)
    await borchk.check_complex(CARD, PIN)
    schema = etree.XMLSchema(file=str(contracts / "borchk/v3.1/borchk.xsd"))
    for operation in ("borrowerCheck", "borrowerCheckComplex"):
        schema.assertValid(etree.fromstring(sandbox.borchk.last_request[operation]).find("{*}Body")[0])
    for status in ("borrower_not_found", "error_in_request"):
        captured = (contracts / f"borchk/v3.0-captured/response-{status}.xml").read_bytes()
        with pytest.raises(BorChkRefusal, match=status):
            read_reply("borrowerCheck", CARD, 200, captured)
