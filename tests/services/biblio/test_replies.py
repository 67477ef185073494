import json
from datetime import UTC, datetime
from functools import partial

import pytest
from hypothesis import given
from hypothesis import strategies as st

from services.biblio import Acceptance, Loan, MaterialType, Reservation, replies
from services.upstream import Unavailable, UpstreamError

LOAN = {"id": "secret", "material_id": "9788799900015", "end": "2027-02-10T23:59:59.999Z"}


def test_a_malformed_loan_costs_only_itself_and_a_malformed_field_not_even_that(caplog):
    odd = LOAN | {"end": "soon", "material_type": "film", "license": 3, "title": None, "new": 1}
    first, second = replies.records(Loan, {"loans": [None, LOAN, {"id": "secret"}, odd]}, "loans")
    assert first.end == datetime(2027, 2, 10, 23, 59, 59, 999000, UTC)
    assert (second.end, second.material_type, second.title) == (None, MaterialType.UNKNOWN, "")
    assert len(caplog.records) == 2
    assert "secret" not in caplog.text


@pytest.mark.parametrize("sent", ["2027-02-11T00:00:00+01:00", "2027-02-10T23:00:00"])
def test_times_are_in_utc(sent):
    assert Loan.model_validate(LOAN | {"end": sent}).end.isoformat() == "2027-02-10T23:00:00+00:00"


@pytest.mark.parametrize(
    "reply",
    [
        {},
        {"message": "secret"},
        {"status": "loanable"},
        {"status": "something_new", "loan": {"id": "secret"}},
        {"status": "reservable", "reservation": []},
    ],
)
def test_a_write_whose_result_cannot_be_read_is_in_doubt(reply):
    with pytest.raises(Unavailable) as error:
        replies.outcome(replies.body(201, json.dumps(reply).encode()))
    assert "secret" not in str(error.value)


@pytest.mark.parametrize("read", [replies.success, partial(replies.record, Acceptance)])
@pytest.mark.parametrize("value", ["yes", 1, None])
def test_only_true_is_success(read, value):
    with pytest.raises(Unavailable):
        read({"success": value})


def test_a_reply_without_its_list_is_not_an_empty_shelf():
    with pytest.raises(Unavailable):
        replies.page(Loan, "loans", {"pagination": {}})


KEYS = "status loan loans reservation id material_id end license type quota_reject loan_quotas ebook"
KEYS += " split_on_format max_user_loans organization organization_configurations loan_config pagination"
objects = partial(st.dictionaries, st.sampled_from(KEYS.split()), max_size=4)
anything = st.recursive(
    st.none() | st.booleans() | st.floats() | st.sampled_from(["", "x", "loanable", "0001-01-01T00:00+01"]),
    lambda inner: st.lists(inner, max_size=2) | objects(inner),
    max_leaves=8,
)


@given(objects(anything))
def test_nonsense_gives_a_typed_error_or_a_result_and_never_a_crash(reply):
    lists = [partial(replies.page, model, "loans") for model in (Loan, Reservation)]
    for read in (replies.loan, replies.quotas, replies.rules, replies.organization, replies.outcome, *lists):
        try:
            result = read(reply)
        except UpstreamError:
            continue
        assert not getattr(result, "loan", None) or reply["loan"]["id"]
