"""Turns Pubhub's XML into models."""

import re
from datetime import UTC, datetime, tzinfo

from services import markup, soap
from services.clock import COPENHAGEN
from services.pubhub.errors import SERVICE, refusal
from services.pubhub.models import (
    Availability,
    LibraryProfile,
    Loan,
    LoanList,
    LoanStatus,
    Medium,
    Product,
    Receipt,
    Reservation,
    ReservationStatus,
    Terms,
    WishlistItem,
)
from services.soap import Node
from services.upstream import MalformedReply

_OK = 101
# Format 0 is in no guide. Production sends it for audio, podcasts included.
_MEDIA = {50: Medium.EBOOK, 58: Medium.EBOOK, 0: Medium.AUDIOBOOK, 71: Medium.AUDIOBOOK}
_LOAN_STATUSES: dict[int | None, LoanStatus] = {status.value: status for status in LoanStatus}
_RESERVATION_STATUSES: dict[int | None, ReservationStatus] = {s.value: s for s in ReservationStatus}
_MOMENT = re.compile(r"(19|20)\d\d-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?")


def response(operation: str, status: int, content: bytes) -> Node:
    """The `response` element of a reply with code 101. Any other code is raised."""
    body = soap.body(SERVICE, status, content)
    # The guide and production disagree on whether a wrapper's name has "List" in it.
    stem = operation.lower().removesuffix("list")
    name = next((name for name in (stem + "list", stem) if name + "response" in body.names), "")
    found = body / (name + "response") / (name + "result") / "response"
    code = _number((found / "status").text("code"))
    if code is None:
        raise MalformedReply(SERVICE, "no status")
    if code != _OK:
        raise refusal(code)
    return found


def receipt(found: Node) -> Receipt:
    data = found / "data"
    return Receipt(
        expires=_moment(data.text("expirationdateutc")),
        order_number=_required(data.text("internalordernumber"), "order number"),
        retailer_order_number=data.text("retailerordernumber"),
        download_url=data.text("downloadurl"),
    )


def availability(found: Node, isbn: str) -> Availability:
    return _availability(found / "data", isbn)


def availabilities(found: Node) -> dict[str, Availability]:
    items = (found / "data").all("productloanstatus")
    return {isbn: _availability(item, isbn) for item in items if (isbn := item.text("ebookid"))}


def loans(found: Node) -> LoanList:
    data = found / "data"
    items = [item for item in data.all("orderitem") if (item / "book").attribute("id")]
    return LoanList(tuple(map(_loan, items)), data.text("friendlycardnumber"))


def reservations(found: Node) -> tuple[Reservation, ...]:
    return tuple(
        Reservation(
            book_id=item.text("bookid"),
            isbn=item.text("isbn"),
            title=_name(item.text("title")),
            status=_RESERVATION_STATUSES.get(_number(item.text("status")), ReservationStatus.UNKNOWN),
            created=_moment(item.text("createdutc")),
            expires=_moment(item.text("expireutc")),
            expected=_moment(item.text("expectedredeemdateutc")),
        )
        for item in (found / "data").all("reservation")
    )


def wishlist(found: Node) -> tuple[WishlistItem, ...]:
    return tuple(
        WishlistItem(isbn, _name(item.text("title")), _moment(item.text("creationdateutc")))
        for item in (found / "data").all("checklist")
        if (isbn := item.text("isbn"))
    )


def product(found: Node, isbn: str) -> Product:
    data = found / "data"
    formats = data / "formats"
    return Product(
        isbn=isbn,
        title=_required(_name(data.text("title")), "title"),
        authors=_authors([(_full_name(person), person.text("type")) for person in data.all("contributors")]),
        publisher=_name((data / "publisher").text("name")),
        language=data.text("language"),
        medium=_medium(formats.text("format_id")),
        format_name=formats.text("name"),
        minutes=_number(formats.text("duration_minutes")) or None,
        published=_moment(data.text("first_published")),
        description_html=data.text("description"),
        cover_url=data.text("coverimage"),
        thumbnail_url=data.text("thumbnailimage"),
        sample_url=(data / "teaser").text("link"),
        # One production client reads this beside `data` rather than in it.
        is_cost_free=bool(soap.boolean(data.text("costfree") or found.text("costfree"))),
    )


def profile(found: Node) -> LibraryProfile:
    data = found / "data"
    if not data.names:
        raise MalformedReply(SERVICE, "no profile")
    cards = data / "testcardprofiles"
    return LibraryProfile(
        name=data.text("name"),
        library_code=data.text("dbcid"),
        ebooks=_terms(data, ""),
        audiobooks=_terms(data, "audio"),
        test_cards=tuple(card.value for name in cards.names for card in cards.all(name) if card.value),
    )


def support_id(found: Node) -> str:
    return _required((found / "data").text("friendlycardnumber"), "friendly card number")


def is_test_card(found: Node) -> bool:
    return bool(soap.boolean((found / "data").text("testcard")))


def confirmation(found: Node, card: str) -> None:
    """Writes echo the card number. Another number means that the reply is not ours."""
    if (found.text("data") or card).casefold() != card.casefold():
        raise MalformedReply(SERVICE, "reply for another card")


def _availability(item: Node, isbn: str) -> Availability:
    status = _LOAN_STATUSES.get(_number(item.text("loanstatus")), LoanStatus.UNKNOWN)
    return Availability(isbn, status, bool(soap.boolean(item.text("onchecklist"))))


def _loan(item: Node) -> Loan:
    book = item / "book"
    people = (book / "authors").all("author")
    return Loan(
        isbn=_required(book.attribute("id"), "book id"),
        title=_name(book.text("title")),
        authors=_authors([(person.attribute("name"), person.attribute("type")) for person in people]),
        publisher=_name(book.text("publisher")),
        medium=_medium((item / "format").attribute("id")),
        is_subscription=bool(soap.boolean(item.text("issubscriptionloan"))),
        began=_moment(item.text("orderdate"), COPENHAGEN),
        receipt=Receipt(
            expires=_moment(item.text("loanexpiredate"), COPENHAGEN),
            order_number=item.text("internalordernumber"),
            retailer_order_number=item.text("retailerordernumber"),
            download_url=(item / "data" / "data").text("downloadurl"),
        ),
    )


def _terms(data: Node, audio: str) -> Terms:
    return Terms(
        loan_days=_number(data.text(f"{audio}loandurationindays")),
        loan_quota=_number(data.text(f"maxconcurrent{audio}loansperborrower")),
        reservation_quota=_number(data.text(f"maxconcurrent{audio}reservationsperborrower")),
        monthly_loans=_number(data.text(f"max{audio}loanspermonth")),
        monthly_loans_warning=_number(data.text(f"max{audio}loanspermonthnotificationthreshold")),
        monthly_amount=_number(data.text(f"max{audio}amountpermonth")),
        monthly_amount_warning=_number(data.text(f"max{audio}amountpermonthnotificationthreshold")),
    )


def _full_name(person: Node) -> str:
    family_name = person.text("family_name") or person.text("last_name")
    return " ".join(filter(None, (person.text("first_name"), family_name)))


def _authors(people: list[tuple[str | None, str | None]]) -> tuple[str, ...]:
    """The authors among (name, role) pairs, or everyone when no one is named as author."""
    named = [(markup.decoded(name), (role or "").lower()) for name, role in people if name]
    authors = [name for name, role in named if "author" in role or role == "a01"]
    return tuple(dict.fromkeys(authors or [name for name, _ in named]))


def _name(text: str | None) -> str | None:
    return text and markup.decoded(text)


def _medium(format_id: str | None) -> Medium:
    number = _number(format_id)
    return Medium.UNKNOWN if number is None else _MEDIA.get(number, Medium.UNKNOWN)


def _required(text: str | None, what: str) -> str:
    if text is None:
        raise MalformedReply(SERVICE, f"no {what}")
    return text


def _number(text: str | None) -> int | None:
    return int(text) if text and text.isascii() and text.isdigit() and len(text) < 12 else None


def _moment(text: str | None, zone: tzinfo = UTC) -> datetime | None:
    """A time in `zone` unless it names its own. The hour that autumn repeats is taken as the earlier one."""
    if not text or not _MOMENT.fullmatch(text):
        return None  # .NET writes "no date" as the year 1 or 9999.
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        return None
    return (moment if moment.tzinfo else moment.replace(tzinfo=zone)).astimezone(UTC)
