from datetime import UTC, date, datetime, timedelta

import pytest

from bot.sandbox import samples
from bot.sandbox.faults import Fault
from bot.sandbox.lender import CANCELLED, MP3, QUEUED, Title
from services.biblio import (
    Forbidden,
    InputRejected,
    MaterialType,
    NotFound,
    OfferStatus,
    Reason,
    ReservationType,
    Status,
    TokenRejected,
)
from services.upstream import MalformedReply, NotSent, Unavailable


async def offered(biblio, token, isbn, clock):
    await biblio.create_reservation(token, isbn)
    clock.advance(days=10)
    (reservation,) = await biblio.reservations(token)
    return reservation


async def test_a_loan_is_made_at_biblio_alone_and_keeps_its_secrets(biblio, token, free, person):
    assert (await biblio.can_loan(token, free)).status is Status.LOANABLE
    decision = await biblio.create_loan(token, free)
    loan = decision.loan
    assert (loan.isbn, loan.title, loan.author) == (free, "Lykke-Per", "Pontoppidan, Henrik")
    assert await biblio.loans(token) == (await biblio.loan(token, loan.id),) == (loan,)
    assert person.loans == []
    assert loan.id not in repr(decision)
    assert person.unique_id not in decision.model_dump_json()


async def test_one_patron_cannot_see_anothers_loan(sandbox, biblio, token, free):
    loan = (await biblio.create_loan(token, free)).loan
    other = sandbox.login.issue(sandbox.lender.borrowers[samples.NEW_CARD])
    assert (await biblio.loan(other, loan.id), await biblio.loans(other)) == (None, ())
    assert [await biblio.support_id(each) for each in (token, other)] == [
        "BIB-000000-0001",
        "BIB-000000-0002",
    ]


async def test_a_second_post_lends_twice_and_both_kinds_of_end_give_the_same_last_day(biblio, token, free):
    await biblio.create_loan(token, free)
    assert (await biblio.can_loan(token, free)).status is Status.LOANABLE
    await biblio.create_loan(token, free)
    loans = await biblio.loans(token)
    assert [f"{loan.end:%H:%M:%S %Z}" for loan in loans] == ["23:59:59 UTC", "23:00:00 UTC"]
    assert {loan.last_day for loan in loans} == {date(2027, 2, 10)}


@pytest.mark.parametrize("http_status", [200, 201])
@pytest.mark.parametrize(
    ("trouble", "status", "reason"),
    [
        ("monthly_limit_exceeded", Status.MONTHLY_LIMIT_EXCEEDED, None),
        ("unavailable:insufficient_funds", Status.UNAVAILABLE, Reason.INSUFFICIENT_FUNDS),
        ("lending_blocked:quarantined", Status.LENDING_BLOCKED, Reason.QUARANTINED),
        ("lending_blocked:something_new", Status.LENDING_BLOCKED, None),
        ("something_new", Status.UNKNOWN, None),
    ],
)
async def test_a_refusal_is_a_2xx(
    sandbox, biblio, token, free, account, http_status, trouble, status, reason
):
    sandbox.biblio.refusal_status = http_status
    sandbox.biblio.faults.add("*", trouble)
    for ask in (biblio.can_loan, biblio.create_loan, biblio.create_reservation):
        decision = await ask(token, free)
        assert (decision.status, decision.reason, decision.code) == (status, reason, trouble.split(":")[0])
        assert (decision.loan, decision.reservation, account.loans) == (None, None, [])


async def test_reserving_lends_when_a_copy_is_free_and_queues_once_when_not(biblio, token, free, out):
    lent = await biblio.create_reservation(token, free)
    assert (lent.loan.isbn, lent.reservation) == (free, None)
    first, again = [(await biblio.create_reservation(token, out)).reservation for _ in range(2)]
    assert await biblio.reservations(token) == (first,) == (again,)
    assert (first.queue_position, first.offer_id, first.expected_at.date()) == (1, None, date(2027, 1, 20))
    assert await biblio.cancel_reservation(token, first.id)
    assert await biblio.reservations(token) == ()
    with pytest.raises(NotFound):
        await biblio.cancel_reservation(token, first.id)


async def test_an_offer_is_taken_by_accepting_it_and_not_by_a_loan(biblio, token, out, clock):
    reservation = await offered(biblio, token, out, clock)
    assert reservation.offer_expires_at == clock() + timedelta(hours=48)
    refused = await biblio.create_loan(token, out)
    assert (refused.status, refused.loan) == (Status.RESERVABLE, None)
    accepted = await biblio.accept_offer(token, reservation.offer_id)
    assert [loan.id for loan in await biblio.loans(token)] == [accepted.loan_id]
    assert [offer.status for offer in await biblio.offers(token)] == [OfferStatus.ACCEPTED]
    assert not (await biblio.accept_offer(token, reservation.offer_id)).success
    clock.advance(minutes=1)
    assert await biblio.reservations(token) == await biblio.offers(token) == ()


@pytest.mark.parametrize("ends", [True, False])
async def test_a_lapsed_offer_cannot_be_accepted(sandbox, biblio, token, out, clock, ends):
    sandbox.biblio.lender.lapse_ends_reservation = ends
    reservation = await offered(biblio, token, out, clock)
    clock.advance(days=2)
    assert not (await biblio.accept_offer(token, reservation.offer_id)).success
    assert len(await biblio.reservations(token)) == (0 if ends else 1)
    assert await biblio.cancel_reservation(token, reservation.id) is not ends


async def test_a_reservation_may_become_a_loan_unasked(sandbox, biblio, token, out, clock):
    sandbox.biblio.lender.lends_unasked = True
    await biblio.create_reservation(token, out)
    clock.advance(days=10)
    assert [loan.isbn for loan in await biblio.loans(token)] == [out]
    assert await biblio.reservations(token) == ()


async def test_the_lists_may_show_a_write_late(sandbox, biblio, token, free, out, clock):
    sandbox.biblio.list_delay, sandbox.biblio.gives_queue_position = timedelta(seconds=30), False
    loan = (await biblio.create_loan(token, free)).loan
    reservation = (await biblio.create_reservation(token, out)).reservation
    assert await biblio.loans(token) == await biblio.reservations(token) == ()
    clock.advance(seconds=30)
    assert (await biblio.loans(token), await biblio.reservations(token)) == ((loan,), (reservation,))
    assert reservation.queue_position is None


@pytest.mark.parametrize("makes_wishes", [True, False])
async def test_a_wish_is_told_from_a_reservation(sandbox, biblio, token, makes_wishes):
    sandbox.biblio.makes_wishes = makes_wishes
    decision = await biblio.create_reservation(token, samples.find(sandbox.lender, "Kun en spillemand"))
    assert decision.status is Status.WISHABLE
    assert [each.type for each in await biblio.reservations(token)] == [ReservationType.WISH] * makes_wishes


async def test_too_many_reservations_make_nothing(sandbox, biblio, token, out):
    sandbox.biblio.lender.reservation_quota = 0
    decision = await biblio.create_reservation(token, out)
    assert (decision.status, decision.reservation) == (Status.CONCURRENT_LIMIT_EXCEEDED, None)


async def test_a_full_quota_hides_the_queue_but_spares_free_titles(sandbox, biblio, token, free, out):
    lender, podcast = sandbox.biblio.lender, samples.find(sandbox.lender, "Ved Vejen", MP3)
    lender.loan_quota, lender.splits_quotas, lender.podcasts = 1, False, {podcast}
    await biblio.create_loan(token, free)
    decision = await biblio.can_loan(token, out)
    assert (decision.status, decision.quota) == (Status.CONCURRENT_LIMIT_EXCEEDED, 1)
    assert (await biblio.create_loan(token, samples.find(lender, "Stuk"))).loan.is_quota_free
    assert (await biblio.create_loan(token, podcast)).loan.material_type is MaterialType.PODCAST
    assert [quota.concurrent_used for quota in await biblio.quotas(token)] == [1]


@pytest.mark.parametrize(("rolls", "when"), [(False, (1, 31, 23)), (True, (2, 10, 9))])
async def test_a_spent_period_says_when_it_ends(sandbox, biblio, token, free, clock, rolls, when):
    sandbox.biblio.lender.period_quota, sandbox.biblio.lender.period_rolls = 1, rolls
    await biblio.create_loan(token, free)
    decision = await biblio.create_loan(token, free)
    assert decision.status is Status.MONTHLY_LIMIT_EXCEEDED
    assert decision.next_loan_at == datetime(2027, *when, tzinfo=UTC)
    clock.now = decision.next_loan_at
    assert (await biblio.create_loan(token, free)).loan


@pytest.mark.parametrize(("splits", "used"), [(True, {"ebook": 1, "audiobook": 0}), (False, {None: 1})])
async def test_quotas_and_rules_have_one_shape(sandbox, biblio, token, free, account, splits, used):
    sandbox.biblio.lender.splits_quotas = splits
    sandbox.biblio.lender.lend(account, free)
    quotas, rules = await biblio.quotas(token), await biblio.rules(token)
    assert {each.material_type: each.period_used for each in quotas} == used
    assert {(each.period_limit, each.concurrent_limit, each.period.months) for each in quotas} == {(10, 5, 1)}
    assert [each.material_type for each in rules] == list(used)
    assert {(each.loan_days, each.offer_days, each.reservation_limit) for each in rules} == {(30, 2, 3)}


async def test_a_list_is_followed_to_its_last_page(sandbox, biblio, token, free, account):
    sandbox.biblio.page_size = 2
    made = [sandbox.biblio.lender.lend(account, free).order for _ in range(5)]
    assert [loan.id for loan in await biblio.loans(token)] == made
    assert sandbox.biblio.faults.calls["loans"] == 3


async def test_paging_stops_when_a_cursor_repeats_or_never_ends(biblio, token, monkeypatch, free):
    loan = (await biblio.create_loan(token, free)).loan
    cursors = iter(["a", "b", "a", *map(str, range(200))])
    monkeypatch.setattr("services.biblio.replies.page", lambda *_: ([loan], next(cursors)))
    monkeypatch.setattr("bot.sandbox.biblio_http.Call.page", lambda *_: (200, {}))
    assert await biblio.loans(token) == (loan,)
    with pytest.raises(MalformedReply, match="too many pages"):
        await biblio.loans(token)


async def test_metadata_comes_in_batches_without_what_biblio_lacks(sandbox, biblio, token, free):
    isbns = [sandbox.lender.stock(Title(samples.isbn(n), "Bog", "Ida Hansen")).isbn for n in range(60)]
    sandbox.biblio.lacks.add(free)
    found = await biblio.metadata(token, [free, *isbns, *isbns])
    assert (list(found), found[isbns[0]].authors, found[isbns[0]].year) == (isbns, ("Hansen, Ida",), 2020)
    assert await biblio.metadata(token, []) == {}
    assert sandbox.biblio.faults.calls["metadata"] == 2
    assert await biblio.sample(token, free) is None
    with pytest.raises(NotFound) as refusal:
        await biblio.can_loan(token, free)
    assert free not in str(refusal.value)


async def test_a_clients_token_opens_only_the_catalogue_and_only_when_enabled(sandbox, biblio, free, http):
    token = sandbox.login.issue(None)
    assert (await biblio.organization(token, "751")).name == "Bibliotek 751"
    assert await biblio.organization(token, "nowhere") is None
    for url in ((await biblio.sample(token, free)).url, sandbox.biblio_settings()["LIBRARY_URL"] + "/a/b"):
        assert "simulation" in await (await http.get(url)).text()
    with pytest.raises(InputRejected):
        await biblio.rules(token)
    with pytest.raises(Forbidden):
        await biblio.can_loan(token, free)
    sandbox.biblio.client_is_enabled = False
    with pytest.raises(Forbidden):
        await biblio.metadata(token, [free])


async def test_lapsed_tokens_are_not_retried_and_pause_nobody_but_an_outage_does(
    sandbox, biblio, token, person, clock
):
    lapsed = sandbox.login.issue(person)
    clock.advance(days=1)
    for _ in range(5):
        with pytest.raises(TokenRejected):
            await biblio.loans(lapsed)
    assert await biblio.loans(token) == ()
    assert sandbox.biblio.faults.calls["loans"] == 6
    sandbox.biblio.faults.add("*", Fault.HTML)
    for expected in (Unavailable, Unavailable, Unavailable, NotSent):
        with pytest.raises(expected):
            await biblio.loans(token)


@pytest.mark.parametrize("trouble", [Fault.DROP_REPLY, Fault.HTML, Fault.RATE_LIMIT, 500, "message"])
async def test_a_write_is_sent_once_and_a_read_again(sandbox, biblio, token, free, trouble):
    faults = sandbox.biblio.faults
    for operation in ("create_loan", "create_reservation", "cancel_reservation", "accept_offer"):
        faults.add("support_id", trouble, times=1)
        assert await biblio.support_id(token) == "BIB-000000-0001"
        faults.add(operation, trouble, times=1)
        with pytest.raises(Unavailable):
            await getattr(biblio, operation)(token, free)
        assert faults.calls[operation] == 1


async def test_an_id_cannot_name_another_path(sandbox, biblio, token):
    assert await biblio.loan(token, "../users/get_support_id?") is None
    with pytest.raises(ValueError, match="only dots"):
        await biblio.cancel_reservation(token, "..")
    assert sandbox.biblio.faults.calls == {"loan": 1}


async def test_the_queue_is_copied_once_and_then_the_two_go_their_own_ways(
    sandbox, biblio, token, person, out
):
    pubhub = sandbox.lender
    ready, ended = samples.find(pubhub, "Ludvigsbakke"), samples.find(pubhub, "Enten-Eller")
    pubhub.reserve(pubhub.borrowers[samples.NEW_CARD], out)
    original = pubhub.reserve(person, out)
    pubhub.reserve(person, ended).status = CANCELLED
    pubhub.make_ready(pubhub.reserve(pubhub.borrower(person.unique_id), ready))
    sandbox.biblio.copy_queue()
    sandbox.biblio.copy_queue()
    copies = {each.isbn: each for each in await biblio.reservations(token)}
    assert set(copies) == {out, ready}
    assert copies[out].queue_position == 2
    assert (await biblio.accept_offer(token, copies[ready].offer_id)).success
    assert await biblio.cancel_reservation(token, copies[out].id)
    assert original.status == QUEUED
