import json
from datetime import UTC, datetime
from xml.sax.saxutils import escape, quoteattr

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from services.borchk.client import read_reply
from services.pubhub import LoanStatus, Medium, PubhubRefusal, ReservationStatus, errors, replies
from services.upstream import MalformedReply, UpstreamError


def soap(body):
    namespace = "http://schemas.xmlsoap.org/soap/envelope/"
    return f'<s:Envelope xmlns:s="{namespace}"><s:Body>{body}</s:Body></s:Envelope>'.encode()


def reply(data="", code=101):
    response = f"<response><status><code>{code}</code></status>{data and f'<data>{data}</data>'}</response>"
    return soap(f'<XResponse xmlns="http://pubhub.dk/"><XResult>{response}</XResult></XResponse>')


def read(content):
    return replies.response("X", 200, content)


def order(expires="2027-02-01 10:00:00", format_id=58):
    facts = f'<loanexpiredate>{expires}</loanexpiredate><book id="1"/><format id="{format_id}"/>'
    return f"<orderitem>{facts}</orderitem>"


@pytest.mark.parametrize(
    ("local", "utc"),
    [
        ("2027-03-28 01:59:59", (2027, 3, 28, 0, 59, 59)),
        ("2027-03-28 03:00:00", (2027, 3, 28, 1)),
        ("2027-10-31 02:30:00", (2027, 10, 31, 0, 30)),
        ("2027-10-31 03:00:00", (2027, 10, 31, 2)),
        ("2027-06-01T12:00:00Z", (2027, 6, 1, 12)),
    ],
)
def test_loan_lists_are_in_copenhagen_time(local, utc):
    assert replies.loans(read(reply(order(local)))).loans[0].expires == datetime(*utc, tzinfo=UTC)


def test_utc_needs_no_z_and_may_have_seven_decimals_or_be_nil():
    item = (
        "<reservation><status> 9 </status><createdutc>2027-06-01T12:00:00</createdutc>"
        "<expireutc>2027-06-01T12:00:00.1234567Z</expireutc>"
        '<expectedredeemdateutc xmlns:i="urn:i" i:nil="true"/>'
        "</reservation>"
    )
    (found,) = replies.reservations(read(reply(item)))
    assert found.created == datetime(2027, 6, 1, 12, tzinfo=UTC)
    assert found.expires == datetime(2027, 6, 1, 12, 0, 0, 123456, tzinfo=UTC)
    assert (found.isbn, found.expected, found.status) == (None, None, ReservationStatus.UNKNOWN)


def test_unknown_values_never_read_as_success():
    assert replies.availability(read(reply("<loanstatus>7</loanstatus>")), "1").status is LoanStatus.UNKNOWN
    media = [
        loan.medium for loan in replies.loans(read(reply(order(format_id=0) + order(format_id=9)))).loans
    ]
    assert media == [Medium.AUDIOBOOK, Medium.UNKNOWN]
    with pytest.raises(MalformedReply):
        replies.receipt(read(reply()))


@pytest.mark.parametrize("code", [105, 114, 118, 120, 125, 126, *range(128, 132), *range(133, 154)])
def test_each_known_code_has_an_error_of_its_own(code):
    with pytest.raises(PubhubRefusal) as raised:
        read(reply(code=code))
    assert type(raised.value).code == code
    assert type(errors.refusal(999)) is PubhubRefusal


def test_a_dtd_is_refused():
    with pytest.raises(MalformedReply, match="DTD"):
        read(b'<!DOCTYPE x [<!ENTITY ok "101">]>' + reply(code="&ok;"))


def test_the_vendors_sample_replies_parse(contracts):
    def xml(name, value):
        if isinstance(value, list):
            return "".join(xml(name, each) for each in value)
        if isinstance(value, str):
            return f"<{name}>{escape(value)}</{name}>"
        attributes = "".join(f" {key}={quoteattr(text)}" for key, text in value.pop("attributes", {}).items())
        return f"<{name}{attributes}>{''.join(xml(*item) for item in value.items())}</{name}>"

    folder = contracts / "pubhub/soap-responses"
    receipt = replies.receipt(
        replies.response("CreateLoan", 200, (folder / "createloan-success.xml").read_bytes())
    )
    assert receipt.expires == datetime(2025, 10, 1, 12, 39, 57, 364624, tzinfo=UTC)
    listed = xml(
        "GetLibraryUserOrderListResponse",
        json.loads((folder / "getlibraryuserorderlist-parsed.json").read_bytes()),
    )
    (loan,) = replies.loans(replies.response("GetLibraryUserOrderList", 200, soap(listed))).loans
    assert (len(loan.authors), loan.medium) == (1, Medium.EBOOK)
    assert f"{loan.expires.timestamp():.0f}" in loan.receipt.download_url


def borchk_reply(status):
    fields = f"<userId>1</userId><requestStatus>{status}</requestStatus><blocked>true</blocked>"
    return soap(f"<borrowerCheckComplexResponse>{fields}</borrowerCheckComplexResponse>")


def borchk(content):
    return read_reply("borrowerCheckComplex", "1", 200, content)


PARSERS = [
    (lambda content: replies.receipt(read(content)), reply("<internalordernumber>a</internalordernumber>")),
    (lambda content: replies.loans(read(content)), reply(order() * 2)),
    (
        lambda content: replies.reservations(read(content)),
        reply("<reservation><status>2</status></reservation>"),
    ),
    (
        lambda content: replies.product(read(content), "1"),
        reply("<title>T</title><formats><format_id>58</format_id></formats>"),
    ),
    (lambda content: replies.profile(read(content)), reply("<LoanDurationInDays>30</LoanDurationInDays>")),
    (borchk, borchk_reply("ok")),
]


@st.composite
def mutated(draw, content):
    at = draw(st.integers(0, len(content)))
    return content[:at] + draw(st.binary(max_size=3)) + content[at + draw(st.integers(0, 12)) :]


@pytest.mark.parametrize(("parse", "content"), PARSERS)
def test_a_reply_cut_short_anywhere_is_an_error(parse, content):
    assert parse(content)
    for length in range(len(content)):
        with pytest.raises(MalformedReply):
            parse(content[:length])


@settings(max_examples=600)
@given(st.data(), st.sampled_from(PARSERS))
def test_a_mutated_reply_is_a_typed_error_or_a_value_of_the_right_kind(data, parser):
    parse, content = parser
    try:
        value = parse(data.draw(mutated(content)))
    except UpstreamError:
        return
    assert type(value) is type(parse(content))


@settings(max_examples=600)
@given(
    mutated(reply("<internalordernumber>a</internalordernumber>", 125)),
    mutated(borchk_reply("borrower_not_found")),
)
def test_a_mutated_refusal_is_never_a_success(loan, card):
    with pytest.raises(UpstreamError):
        read(loan)
    with pytest.raises(UpstreamError):
        borchk(card)


@pytest.mark.parametrize("character", ["&#xB;", "&#11;", "&#x0;", "&#xFFFE;", "&#xD83D;", "\x0b", "\x1f"])
def test_a_character_that_xml_forbids_is_dropped_and_a_cut_reply_is_still_an_error(character):
    content = reply(f"<title>Far &amp;amp; s{character}&#248;n</title>")
    assert replies.product(read(content), "1").title == "Far & søn"
    with pytest.raises(MalformedReply):
        read(content[:-1])


def test_one_loan_without_a_book_does_not_cost_the_list():
    assert [loan.isbn for loan in replies.loans(read(reply("<orderitem/>" + order()))).loans] == ["1"]
