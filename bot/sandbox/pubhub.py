"""Pubhub's SOAP face, with the quirks that production clients have met."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Callable
from datetime import UTC, datetime
from xml.sax.saxutils import quoteattr
from zoneinfo import ZoneInfo

from aiohttp import web

from bot.sandbox.faults import Faults
from bot.sandbox.lender import CANCELLED, EPUB, QUEUED, READY, Borrower, Hold, Lender, Loan, Refusal
from bot.sandbox.soap import envelope, read_call, soap_fault, tags

RETAILER_ID, RETAILER_KEY, CLIENT_ID = "816", "sample-retailer-key", "00000000-0000-4000-8000-000000000816"
_KEY_CODE = hashlib.md5(RETAILER_KEY.encode(), usedforsecurity=False).hexdigest()
_BOOK = "ebookid cardnumber"
_ENDPOINTS = {
    "createloan": {"CreateLoan": f"{_BOOK} countrycode institutionid institutionTags"},
    "getproductloanstatus": {
        "GetProductLoanStatus": _BOOK,
        "GetProductLoanStatusList": "ebookids cardnumber",
    },
    "reservations": {
        "Create": f"{_BOOK} email phonenumber institutionTags",
        "Update": f"{_BOOK} email phonenumber",
        "Delete": _BOOK,
        "List": "cardnumber",
    },
    "getlibraryuserorderlist": {
        "GetLibraryUserOrderList": "cardnumber booktype",
        "GetLibraryUserOrder": _BOOK,
    },
    "checklists": {"AddCheckListItem": _BOOK, "DeleteCheckListItem": _BOOK, "GetCheckList": "cardnumber"},
    "getproduct": {"GetProduct": "ebookid"},
    "getlibraryinfo": {"GetLibraryProfile": "institutionTags"},
    "getfriendlycardnumber": {"GetFriendlyCardnumber": "cardnumber"},
    "validatelibraryuser": {"ValidateLibraryUser": "cardnumber pincode"},
}
_NIL = '<{} d4p1:nil="true" xmlns:d4p1="http://www.w3.org/2001/XMLSchema-instance"/>'
Asked = defaultdict[str, str]


class PubhubStandIn:
    def __init__(self, lender: Lender) -> None:
        self.faults = Faults()
        self.url = ""
        self.has_covers = True
        self.namespaces = defaultdict(lambda: "http://pubhub.dk/", createloan="pubhub.dk")
        self.last_request: dict[str, bytes] = {}
        self._lender = lender
        self._operations: dict[str, Callable[[Asked], str]] = {
            "CreateLoan": self._lend,
            "GetProductLoanStatus": lambda asked: self._status(asked["ebookid"], asked),
            "GetProductLoanStatusList": self._statuses,
            "Create": self._reserve,
            "Update": self._update,
            "Delete": self._cancel,
            "List": lambda asked: "".join(map(_reservation, lender.holds(self._borrower(asked)))),
            "GetLibraryUserOrderList": self._orders,
            "GetLibraryUserOrder": self._orders,
            "AddCheckListItem": self._wish,
            "DeleteCheckListItem": self._unwish,
            "GetCheckList": self._wishlist,
            "GetProduct": self._product,
            "GetLibraryProfile": self._profile,
            "GetFriendlyCardnumber": lambda asked: tags(FriendlyCardNumber=self._borrower(asked).support_id),
            "ValidateLibraryUser": self._validate,
        }

    async def call(self, request: web.Request) -> web.Response:
        endpoint, content = request.match_info["endpoint"].lower(), await request.read()
        namespace, action = self.namespaces[endpoint], request.headers.get("SOAPAction", "").strip('"')
        home, _, operation = action.rpartition("/")
        if home != namespace.rstrip("/") or operation not in _ENDPOINTS.get(endpoint, ()):
            return soap_fault(f"Server did not recognize the value of HTTP Header SOAPAction: {action}.")
        self.last_request[operation] = content
        asked = read_call(content, namespace)
        asked["version"] = request.match_info["version"]

        def act(refusal: int | str | None) -> web.Response:
            if isinstance(refusal, str):
                return soap_fault(refusal)
            code, data = (refusal, "") if refusal else self._carry_out(operation, asked)
            status = tags(code=code, message="OK" if code == 101 else f"Afvist (#{code}).")
            inner = f'<status xmlns="">{status}</status>' + (data and f'<data xmlns="">{data}</data>')
            result = f'<{operation}Result><response xmlns="http://pubhub.dk/">{inner}</response></{operation}Result>'
            return envelope(f'<{operation}Response xmlns="{namespace}">{result}</{operation}Response>')

        return await self.faults.serve(request, operation, act)

    async def wsdl(self, request: web.Request) -> web.Response:
        endpoint = request.match_info["endpoint"].lower()
        namespace, elements, actions = self.namespaces[endpoint], "", ""
        for operation, own in _ENDPOINTS.get(endpoint, {}).items():
            names = f"retailerid retailerkeycode clientid {own}".split()
            elements += f'<s:element name="{operation}">' + "".join(f'<s:element name="{x}"/>' for x in names)
            elements += "</s:element>"
            actions += f'<operation soapAction="{namespace.rstrip("/")}/{operation}"/>'
        schema = f'<s:schema xmlns:s="http://www.w3.org/2001/XMLSchema">{elements}</s:schema>'
        text = f'<definitions targetNamespace="{namespace}"><types>{schema}</types>{actions}</definitions>'
        return web.Response(text=text, content_type="text/xml")

    def _carry_out(self, operation: str, asked: Asked) -> tuple[int, str]:
        if (asked["retailerid"], asked["retailerkeycode"]) != (RETAILER_ID, _KEY_CODE):
            return 118, ""
        if asked["clientid"] != CLIENT_ID:
            return 139, ""
        try:
            return 101, self._operations[operation](asked)
        except Refusal as refusal:
            return refusal.code, ""

    def _borrower(self, asked: Asked) -> Borrower:
        return self._lender.borrower(asked["cardnumber"])

    def _validate(self, asked: Asked) -> str:
        if self._borrower(asked).pin != asked["pincode"]:
            raise Refusal(114)
        return tags(testcard=asked["cardnumber"] in self._lender.test_cards)

    def _lend(self, asked: Asked) -> str:
        if asked["version"] < "2":
            self._validate(asked)
        loan = self._lender.lend(self._borrower(asked), asked["ebookid"])
        return tags(
            downloadurl=self._download(loan),
            expirationdateutc=f"{loan.ends.astimezone(UTC):%Y-%m-%dT%H:%M:%S.%f}0Z",
            retailerordernumber=loan.order[::-1],
            internalordernumber=loan.order,
        )

    def _status(self, isbn: str, asked: Asked) -> str:
        borrower = self._borrower(asked) if asked["cardnumber"] else None
        is_wished = bool(borrower and isbn in borrower.wishlist)
        return tags(loanstatus=self._lender.status(isbn, borrower), onchecklist=is_wished, ebookid=isbn)

    def _statuses(self, asked: Asked) -> str:
        return "".join(
            f"<productloanstatus>{self._status(x, asked)}</productloanstatus>"
            for x in asked["ebookids"].split()
        )

    def _reserve(self, asked: Asked) -> str:
        contact = _contact(asked)
        hold = self._lender.reserve(self._borrower(asked), asked["ebookid"])
        hold.email, hold.phone = contact
        return asked["cardnumber"]

    def _update(self, asked: Asked) -> str:
        if hold := self._borrower(asked).holds.get(asked["ebookid"]):
            hold.email, hold.phone = _contact(asked)
        return asked["cardnumber"]

    def _cancel(self, asked: Asked) -> str:
        hold = self._borrower(asked).holds.get(asked["ebookid"])
        if hold and hold.status in (QUEUED, READY):
            hold.status = CANCELLED
        return asked["cardnumber"]

    def _orders(self, asked: Asked) -> str:
        borrower = self._borrower(asked)
        items = "".join(
            self._order(loan)
            for loan in self._lender.loans(borrower)
            if asked["ebookid"] in ("", loan.title.isbn)
            and asked["booktype"] in ("", "1" if loan.title.format_id == EPUB else "2")
        )
        return items and tags(friendlycardnumber=borrower.support_id) + items

    def _order(self, loan: Loan) -> str:
        title, zone = loan.title, ZoneInfo("Europe/Copenhagen")
        facts = tags(
            internalordernumber=loan.order,
            retailerordernumber=loan.order[::-1],
            orderdate=f"{loan.began.astimezone(zone):%Y-%m-%d %H:%M:%S}",
            loanexpiredate=f"{loan.ends.astimezone(zone):%Y-%m-%d %H:%M:%S}",
            issubscriptionloan=False,  # So it is recorded, for a cost-free title too.
        )
        authors = f'<authors><author name={quoteattr(title.author)} type="author" idtype="0"/></authors>'
        book = f'<book id="{title.isbn}" idtype="ISBN">{tags(title=title.name)}{authors}</book>'
        download = f"<data><data>{tags(downloadurl=self._download(loan))}</data></data>"
        return f'<orderitem>{facts}{book}<format id="{title.format_id}"/>{download}</orderitem>'

    def _download(self, loan: Loan) -> str:
        return f"{self.url}/open/download?id={loan.order}"

    def _wish(self, asked: Asked) -> str:
        self._borrower(asked).wishlist.setdefault(
            self._lender.title(asked["ebookid"]).isbn, self._lender.clock()
        )
        return asked["cardnumber"]

    def _unwish(self, asked: Asked) -> str:
        self._borrower(asked).wishlist.pop(asked["ebookid"], None)
        return asked["cardnumber"]

    def _wishlist(self, asked: Asked) -> str:
        # The status here is one that production clients have stopped trusting.
        items = (
            tags(creationdateutc=_utc(added), title=self._lender.titles[isbn].name, isbn=isbn, loanstatus=4)
            for isbn, added in self._borrower(asked).wishlist.items()
        )
        return "".join(f"<checklist>{item}</checklist>" for item in items)

    def _product(self, asked: Asked) -> str:
        title = self._lender.title(asked["ebookid"])
        first_name, _, family_name = title.author.rpartition(" ")
        person = tags(type="By (author)", first_name=first_name, family_name=family_name)
        reader = tags(type="Read by", first_name="", family_name=title.narrator)
        kind = tags(name="EPUB") if title.format_id == EPUB else tags(name="MP3", duration_minutes=437)
        cover = f"{self.url}/covers/{title.isbn}.svg" if self.has_covers else ""
        return (
            tags(title=title.name, language=title.language, description=title.blurb, costfree=title.is_free)
            + tags(first_published=f"{title.year}-03-01T00:00:00")
            + tags(coverimage=cover, thumbnailimage=cover)
            + f"<teaser>{tags(link=f'{self.url}/open/sample.epub')}</teaser>"
            + f"<contributors>{person}</contributors>"
            + (title.narrator and f"<contributors>{reader}</contributors>")
            + f"<formats>{tags(format_id=title.format_id)}{kind}</formats>"
        )

    def _profile(self, _: Asked) -> str:
        lender, figures = self._lender, dict[str, int]()
        for audio in ("", "Audio"):
            figures |= {
                f"{audio}LoanDurationInDays": lender.loan_days,
                f"MaxConcurrent{audio}LoansPerBorrower": lender.loan_quota,
                f"MaxConcurrent{audio}ReservationsPerBorrower": lender.reservation_quota,
                f"Max{audio}LoansPerMonth": lender.monthly_loans,
                f"Max{audio}LoansPerMonthNotificationThreshold": lender.monthly_loans * 8 // 9,
                f"Max{audio}AmountPerMonth": 75000,
                f"Max{audio}AmountPerMonthNotificationThreshold": 65000,
            }
        padded = tags(**{name: f"{figure}\n  " for name, figure in figures.items()})
        cards = "".join(tags(string=card) for card in lender.test_cards)
        names = tags(Name="Sandbox Bibliotek", DbcId="DK-790900")
        return f"{names}{padded}<TestCardProfiles>{cards}</TestCardProfiles>"


def _contact(asked: Asked) -> tuple[str, str]:
    email, phone = asked["email"], asked["phoneNumber" if asked["version"] < "1_4" else "phonenumber"]
    if email and "@" not in email:
        raise Refusal(141)
    if phone and not re.fullmatch(r"[0-9]{8}", phone):
        raise Refusal(142)
    return email, phone


def _reservation(hold: Hold) -> str:
    times = {
        "expireutc": hold.expires,
        "expectedredeemdateutc": hold.expected if hold.status == QUEUED else None,
    }
    dates = "".join(tags(**{name: _utc(at)}) if at else _NIL.format(name) for name, at in times.items())
    title = hold.title
    facts = tags(
        bookId=title.isbn[-6:],
        isbn=title.isbn,
        createdutc=_utc(hold.created),
        status=hold.status,
        title=title.name,
    )
    return f"<reservation>{facts}{dates}</reservation>"


def _utc(moment: datetime) -> str:
    """Without a Z, as production has sent it."""
    return f"{moment.astimezone(UTC):%Y-%m-%dT%H:%M:%S}"
