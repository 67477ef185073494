import asyncio
from datetime import timedelta

import pytest
from lxml import etree

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import MP3
from bot.sandbox.samples import CARD, PIN
from services.pubhub import LoanStatus, Medium, conformance, errors
from services.upstream import Fault as ServiceFault
from services.upstream import Limits, NotSent, Unavailable, answer_within

FREE, AUDIO, OUT = (samples.isbn(990000 + number) for number in (1, 2, 3))


async def use_everything(pubhub):
    """All 15 operations, each checked against what the others see."""
    assert (await pubhub.loans(CARD)).loans == ()
    await pubhub.create_loan(AUDIO, CARD)
    receipt = await pubhub.create_loan(FREE, CARD, country_code="DK", institution_id="A1", tags=["t"])
    assert (await pubhub.loan(FREE, CARD)).receipt == receipt
    assert [loan.isbn for loan in (await pubhub.loans(CARD, Medium.AUDIOBOOK)).loans] == [AUDIO]
    await pubhub.create_reservation(OUT, CARD, email="sample@example.org")
    await pubhub.update_reservation(OUT, CARD, phone="12345678")
    await pubhub.add_to_wishlist(OUT, CARD)
    assert [item.title for item in await pubhub.wishlist(CARD)] == ["Kongens fald"]
    assert (await pubhub.availability(OUT, CARD)).on_wishlist
    statuses = await pubhub.availabilities([FREE, OUT], CARD)
    assert [each.status for each in statuses.values()] == [LoanStatus.LOANED, LoanStatus.RESERVED]
    await pubhub.delete_reservation(OUT, CARD)
    await pubhub.remove_from_wishlist(OUT, CARD)
    assert [each.status.name for each in await pubhub.reservations(CARD)] == ["CANCELLED"]
    assert (await pubhub.product(AUDIO)).minutes == 437
    assert (await pubhub.library_profile(["t"])).audiobooks.monthly_loans_warning == 8000
    assert await pubhub.support_id(CARD) == (await pubhub.loans(CARD)).support_id


@pytest.mark.parametrize("version", ["2_6", "2_7"])
@pytest.mark.parametrize("namespace", ["http://pubhub.dk/", "pubhub.dk"])
async def test_every_operation_works_in_productions_namespace_and_the_guides(
    sandbox, connect, version, namespace
):
    sandbox.pubhub.namespaces.update(reservations=namespace, checklists=namespace)
    await use_everything(connect(version))
    assert len(sandbox.pubhub.faults.calls) == 15
    assert sandbox.pubhub.faults.calls["Create"] == 1
    assert (b"institutionTags" in sandbox.pubhub.last_request["CreateLoan"]) == (version == "2_7")


async def test_the_namespace_that_worked_is_remembered(sandbox, connect, monkeypatch):
    pubhub, sent = connect(), []
    sandbox.pubhub.namespaces["reservations"] = "pubhub.dk"
    call = pubhub.upstream.call
    monkeypatch.setattr(
        pubhub.upstream, "call", lambda *a, **k: sent.append(a[3]["SOAPAction"]) or call(*a, **k)
    )
    for _ in range(2):
        await pubhub.reservations(CARD)
    assert sent == ['"http://pubhub.dk/List"', '"pubhub.dk/List"', '"pubhub.dk/List"']


async def test_our_requests_pass_the_vendors_own_schemas(sandbox, connect, contracts):
    await use_everything(connect())
    validated = set()
    for path in (contracts / "pubhub/wsdl-v2_7").glob("*.wsdl"):
        assert conformance.compare(f"{path.stem}.asmx", path.read_bytes(), (2, 7)) == []
        declared = etree.parse(path).find(".//{http://www.w3.org/2001/XMLSchema}schema")
        schema = etree.XMLSchema(etree.fromstring(etree.tostring(declared)))
        for operation in sandbox.pubhub.last_request.keys() & {each.get("name") for each in declared}:
            schema.assertValid(etree.fromstring(sandbox.pubhub.last_request[operation]).find("{*}Body")[0])
            validated.add(operation)
    assert len(validated) == 8


@pytest.mark.parametrize("version", ["1_2", "1_3"])
async def test_old_versions_take_a_pin_and_spell_the_phone_number_their_way(sandbox, connect, version):
    pubhub = connect(version)
    assert await pubhub.validate_library_user(samples.NEW_CARD, PIN)
    with pytest.raises(errors.WrongCardOrPin):
        await pubhub.create_loan(FREE, CARD, pin="0000")
    await pubhub.create_loan(samples.find(sandbox.lender, "Ved Vejen", MP3), CARD, pin=PIN)
    await pubhub.create_reservation(OUT, CARD, phone="12345678")
    assert sandbox.lender.borrowers[CARD].holds[OUT].phone == "12345678"
    with pytest.raises(ValueError, match="no PIN"):
        await connect().create_loan(FREE, CARD, pin=PIN)


async def test_a_wrong_key_is_a_typed_error(connect):
    with pytest.raises(errors.LibraryNotAuthorised):
        await connect(retailer_key="wrong").library_profile()


async def test_reads_are_tried_again_and_writes_are_not(sandbox, connect):
    faults = sandbox.pubhub.faults
    faults.add("GetProduct", Fault.DROP_REQUEST, times=2)
    faults.add("CreateLoan", Fault.HTML, times=1)
    assert (await connect().product(FREE)).title == "Lykke-Per"
    with pytest.raises(Unavailable):
        await connect().create_loan(FREE, CARD)
    assert faults.calls == {"GetProduct": 3, "CreateLoan": 1}


async def test_after_repeated_failures_calls_fail_fast_for_a_while(sandbox, connect, clock):
    pubhub, faults = connect(), sandbox.pubhub.faults
    faults.add("*", Fault.HTML, times=30)
    for _ in range(20):
        with pytest.raises(Unavailable):
            await pubhub.product(FREE)
    assert faults.calls.total() == 30
    clock.now += timedelta(seconds=5)
    assert await pubhub.product(FREE)


async def test_time_size_and_concurrency_are_capped(sandbox, connect):
    with pytest.raises(ServiceFault, match="too large"):
        await connect(limits=Limits(reply_bytes=100, backoff=())).product(FREE)
    sandbox.pubhub.faults.add("*", Fault.STALL)
    pubhub = connect(limits=Limits(in_flight=1))
    with answer_within(0.05):
        results = await asyncio.gather(pubhub.product(FREE), pubhub.product(FREE), return_exceptions=True)
        assert [each.reason for each in results] == ["timed out", "too many calls in flight"]
        with pytest.raises(NotSent, match="out of time"):
            await pubhub.create_loan(FREE, CARD)


async def test_a_narrator_is_no_author(sandbox, connect):
    sandbox.lender.titles[AUDIO].narrator = "Sample Narrator"
    product = await connect().product(AUDIO)
    assert (product.authors, product.published.year) == (("Henrik Pontoppidan",), 2020)
