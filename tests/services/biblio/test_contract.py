"""Our requests and the stand-in's replies, held against DBC's OpenAPI document."""

import json
import re
from functools import partial

import jsonschema
import pytest
import yaml

from bot.sandbox import samples
from bot.sandbox.lender import MP3
from services.biblio import Acceptance, Loan, Material, NotFound, Reservation, Sample, replies


@pytest.fixture(scope="module")
def spec(contracts):
    return yaml.safe_load((contracts / "biblio/biblio-adapter.openapi.yaml").read_text("utf-8"))


def validate(spec, value, schema):
    jsonschema.Draft4Validator({"allOf": [schema], "components": spec["components"]}).validate(value)


def check(spec, request, sent, status, reply):
    path = request.url.path.removeprefix("/biblio")
    if path not in spec["paths"]:
        path = next(each for each in spec["paths"] if re.fullmatch(re.sub(r"{\w+}", "[^/]+", each), path))
    operation = spec["paths"][path][request.method.lower()]
    parameters = {each["name"]: each for each in operation["parameters"] if each.get("in") == "query"}
    query = request.url.query
    assert {name for name, each in parameters.items() if each["required"]} <= set(query) <= set(parameters)
    for name in query:
        schema = parameters[name]["schema"]
        value = query.getall(name) if schema["type"] == "array" else query[name]
        validate(spec, int(value) if schema["type"] == "integer" else value, schema)
    assert request.headers["Authorization"].startswith("Bearer ")
    assert bool(sent) == ("requestBody" in operation)
    if sent:
        content = operation["requestBody"]["content"][request.headers["Content-Type"]]
        validate(spec, json.loads(sent), content["schema"])
    validate(spec, reply, operation["responses"][str(status)]["content"]["application/json"]["schema"])
    return operation["operationId"]


@pytest.mark.parametrize("splits", [True, False])
async def test_every_request_and_reply_fits_the_contract(
    spec, sandbox, biblio, token, free, out, clock, splits, monkeypatch
):
    exchanges, serve = [], sandbox.biblio.faults.serve

    async def recording(request, operation, act):
        response = await serve(request, operation, act)
        exchanges.append((request, await request.read(), response.status, json.loads(response.body)))
        return response

    monkeypatch.setattr(sandbox.biblio.faults, "serve", recording)
    stand_in, lender = sandbox.biblio, sandbox.biblio.lender
    lender.splits_quotas, stand_in.page_size, stand_in.makes_wishes = splits, 1, True
    await biblio.loan(token, (await biblio.create_loan(token, free)).loan.id)
    await biblio.create_reservation(token, samples.find(lender, "Eventyr", MP3))
    wish = (await biblio.create_reservation(token, samples.find(lender, "Kun en spillemand"))).reservation
    await biblio.create_reservation(token, out)
    clock.advance(days=10)
    await biblio.reservations(token)
    await biblio.accept_offer(token, (await biblio.offers(token))[0].id)
    await biblio.cancel_reservation(token, wish.id)
    for read in (biblio.loans, biblio.offers, biblio.quotas, biblio.support_id, biblio.organization):
        await read(token)
    await biblio.rules(token, "751")
    await biblio.metadata(token, lender.titles)
    await biblio.sample(token, free)
    for limit in ("monthly_loans", "loan_quota", "period_quota"):
        setattr(lender, limit, 1)
        for ask in (biblio.can_loan, biblio.create_loan, biblio.create_reservation):
            assert (await ask(token, free)).loan is None
    assert len({check(spec, *exchange) for exchange in exchanges}) == 15


def test_every_sample_is_read(contracts):
    loans = partial(replies.records, Loan, key="loans")
    expected = {
        "can-loan-blocked": (lambda x: replies.decision(x).reason, "quarantined"),
        "can-loan-loanable": (lambda x: replies.decision(x).status, "loanable"),
        "can-loan-reservable": (lambda x: replies.decision(x).status, "reservable"),
        "loan-created": (lambda x: replies.outcome(x).loan.is_quota_free, True),
        "loan-refused": (lambda x: replies.outcome(x).status, "monthly_limit_exceeded"),
        "loans-page": (lambda x: [str(each.last_day) for each in loans(x)], ["2022-11-16", "2022-10-24"]),
        "loans-with-podcast": (lambda x: [each.material_type for each in loans(x)], ["ebook", "podcast"]),
        "metadata": (lambda x: replies.records(Material, x, "materials")[0].authors, ("Sherman, L.",)),
        "offer-accepted": (lambda x: replies.record(Acceptance, x).loan_id[-4:], "4b01"),
        "quotas-combined": (lambda x: [each.period_used for each in replies.quotas(x)], [2]),
        "quotas-split": (lambda x: [each.concurrent_limit for each in replies.quotas(x)], [4, 3]),
        "reservations-queued-and-offered": (
            lambda x: [bool(each.offer_id) for each in replies.records(Reservation, x, "reservations")],
            [False, True],
        ),
        "sample": (lambda x: replies.record(Sample, x).format, "epub"),
        "support-id": (replies.support_id, "BIB-000000-0001"),
    }
    files = {path.stem: path.read_bytes() for path in (contracts / "biblio/samples").iterdir()}
    with pytest.raises(NotFound):
        replies.body(404, files.pop("error-material-not-found"))
    assert set(files) == set(expected)
    for name, (read, value) in expected.items():
        assert read(replies.body(200, files[name])) == value, name
