"""DBC's Biblio adapter, with the traps of its contract and a switch for each thing that is not known."""

import secrets
from collections.abc import Callable
from datetime import datetime, timedelta
from functools import partial

from aiohttp import web

from bot.sandbox.biblio_http import Answer, Call, Rejection, respond
from bot.sandbox.biblio_lender import BiblioLender
from bot.sandbox.biblio_records import Json, Records
from bot.sandbox.faults import Faults
from bot.sandbox.lender import CANCELLED, EPUB, EXPIRED, QUEUED, READY, Borrower, Hold, Lender, Title
from bot.sandbox.login import LoginStandIn

PATH = "/biblio"
_OFFER_LINGERS = timedelta(minutes=1)


class BiblioStandIn:
    """Lends the same titles as Pubhub, to the holders of the login's tokens.

    As a fault, a number is an HTTP status, and "message" is a 2xx with only a message. Any other text is a
    status such as "lending_blocked:quarantined"; it makes accept_offer and cancel_reservation fail.
    """

    def __init__(self, pubhub_lender: Lender, login: LoginStandIn) -> None:
        self.faults = Faults()
        self.url = ""
        self.lender = BiblioLender(pubhub_lender.clock, pubhub_lender.titles)
        self.page_size = 25
        self.client_is_enabled = True
        self.lacks: set[str] = set()  # ISBNs that FBI has and Biblio does not.
        self.without_sample: set[str] = set()
        # The truth of these is not known.
        self.refusal_status = 201
        self.list_delay = timedelta(0)  # How long the lists take to show a new loan or reservation.
        self.gives_queue_position = True
        self.makes_wishes = False
        self.too_many_reservations = "concurrent_limit_exceeded"
        self._pubhub_lender = pubhub_lender
        self._login = login
        self._records = Records(self.lender)

    def routes(self) -> list[web.RouteDef]:
        operations = (
            ("GET", "loans", "loans", self._loans),
            ("POST", "loans", "create_loan", self._create_loan),
            ("GET", "loans/can-loan", "can_loan", self._can_loan),
            ("GET", "loans/{id}", "loan", self._loan),
            ("GET", "reservations", "reservations", self._reservations),
            ("POST", "reservations", "create_reservation", self._create_reservation),
            ("GET", "reservations/offers", "offers", self._offers),
            ("POST", "reservations/accept-offer", "accept_offer", self._accept_offer),
            ("DELETE", "reservations/{id}", "cancel_reservation", self._cancel_reservation),
            ("GET", "users/get_loan_quotas", "quotas", self._quotas),
            ("GET", "users/get_support_id", "support_id", self._support_id),
            ("GET", "metadata", "metadata", self._metadata),
            ("GET", "samples/{id}", "sample", self._sample),
            ("GET", "organizations", "organization", self._organization),
            ("GET", "organizations/configs", "rules", self._rules),
        )
        return [
            web.route(method, f"{PATH}/v1/{path}", partial(self._serve, name, answer))
            for method, path, name, answer in operations
        ]

    def account_of(self, borrower: Borrower) -> Borrower:
        """A person's account at Biblio, which goes by their uniqueId."""
        return self.lender.account_of(borrower)

    def copy_queue(self) -> None:
        """Copy Pubhub's live reservations in their order, as at a changeover, and leave them in place."""
        pubhub = self._pubhub_lender
        people = {each.unique_id: each for each in pubhub.borrowers.values() if each.unique_id}
        for borrower in pubhub.borrowers.values():
            pubhub.holds(borrower)  # Brings the queues up to date.
        for hold in [hold for queue in pubhub.queues.values() for hold in queue]:
            person = people.get(hold.borrower.unique_id or hold.borrower.card)
            if person is None or hold.status not in (QUEUED, READY):
                continue
            if self._live_hold(self.account_of(person), hold.title):
                continue
            copy = self.lender.add_hold(self.account_of(person), hold.title)
            copy.created, copy.expected = hold.created, hold.expected
            if hold.status == READY:
                self.lender.make_ready(copy)
                copy.expires = hold.expires

    async def _serve(
        self, operation: str, answer: Callable[[Call], Answer], request: web.Request
    ) -> web.Response:
        content = await request.read()

        def act(trouble: int | str | None) -> web.Response:
            if isinstance(trouble, int):
                return respond((trouble, {"message": "The request failed"}))
            try:
                person = self._holder(request)
                if trouble == "message":
                    raise Rejection(201 if request.method == "POST" else 200, "Something went wrong")
                return respond(answer(Call(request, content, person, trouble)))
            except Rejection as rejection:
                return respond(rejection.answer)

        return await self.faults.serve(request, operation, act)

    def _holder(self, request: web.Request) -> Borrower | None:
        token = self._login.live_token(request)
        if token is None:
            raise Rejection(401, "Unauthorized")
        person = token.borrower
        is_allowed = bool(person.unique_id and person.municipality) if person else self.client_is_enabled
        if not is_allowed:
            raise Rejection(403, "Forbidden")
        return person

    def _account(self, call: Call) -> Borrower:
        if call.person is None:
            raise Rejection(403, "Forbidden")
        account = self.account_of(call.person)
        self.lender.holds(account)  # Brings the queues up to date.
        return account

    def _has(self, isbn: str) -> bool:
        title = self.lender.titles.get(isbn)
        return title is not None and not title.is_withdrawn and isbn not in self.lacks

    def _title(self, isbn: str) -> Title:
        if not self._has(isbn):
            raise Rejection(404, f"Material not found: {isbn}")
        return self.lender.titles[isbn]

    def _live_hold(self, account: Borrower, title: Title) -> Hold | None:
        hold = account.holds.get(title.isbn)
        return hold if hold and hold.status in (QUEUED, READY) else None

    def _is_listed(self, written: datetime) -> bool:
        return not self.list_delay or written + self.list_delay <= self.lender.clock()

    def _verdict(self, call: Call, account: Borrower, title: Title) -> str:
        if call.verdict:
            return call.verdict
        if account.blocked or (call.person and call.person.blocked):
            return "lending_blocked:library_card_lending_disabled"
        return self.lender.decide(account, title)

    def _reservation(self, hold: Hold) -> Json:
        return self._records.reservation(hold, with_position=self.gives_queue_position)

    def _loans(self, call: Call) -> Answer:
        account = self._account(call)
        loans = [loan for loan in self.lender.loans(account) if self._is_listed(loan.began)]
        return call.page("loans", [self._records.loan(account, loan) for loan in loans], self.page_size)

    def _loan(self, call: Call) -> Answer:
        account = self._account(call)
        for loan in account.loans:
            if loan.order == call.request.match_info["id"]:
                return 200, {"loan": self._records.loan(account, loan)}
        raise Rejection(404, "Loan not found")

    def _can_loan(self, call: Call) -> Answer:
        account, title = self._account(call), self._title(call.request.query.get("material_id", ""))
        return 200, self._records.decision(account, title, self._verdict(call, account, title))

    def _create_loan(self, call: Call) -> Answer:
        account, title = self._account(call), self._title(call.field("material_id"))
        return self._lend_or_refuse(account, title, self._verdict(call, account, title))

    def _lend_or_refuse(self, account: Borrower, title: Title, verdict: str) -> Answer:
        """Asked twice, it lends twice, and it leaves an offer where it is."""
        decision = self._records.decision(account, title, verdict)
        if verdict != "loanable":
            return self.refusal_status, decision
        return 201, decision | {"loan": self._records.loan(account, self.lender.add_loan(account, title))}

    def _create_reservation(self, call: Call) -> Answer:
        account, title = self._account(call), self._title(call.field("material_id"))
        queued = self._records.decision(account, title, "reservable")
        hold = self._live_hold(account, title)
        if hold and not call.verdict:
            return 200, queued | {"reservation": self._reservation(hold)}
        verdict = self._verdict(call, account, title)
        if verdict == "wishable" and self.makes_wishes:
            account.wishlist.setdefault(title.isbn, self.lender.clock())
            return 201, {"status": verdict, "reservation": self._records.wish(account, title.isbn)}
        if verdict != "reservable" or call.verdict:
            return self._lend_or_refuse(account, title, verdict)
        if len(self.lender.live_holds(account, title.format_id)) >= self.lender.reservation_quota:
            return self.refusal_status, {"status": self.too_many_reservations}
        return 201, queued | {"reservation": self._reservation(self.lender.add_hold(account, title))}

    def _reservations(self, call: Call) -> Answer:
        account = self._account(call)
        records = [self._reservation(hold) for hold in account.holds.values() if self._shows(hold)]
        records += [self._records.wish(account, isbn) for isbn in account.wishlist]
        return call.page("reservations", records, self.page_size)

    def _shows(self, hold: Hold) -> bool:
        offer = self.lender.offers.get(hold.id)
        if offer and offer.loan:
            return not self._is_listed(offer.loan.began)
        return hold.status in (QUEUED, READY) and self._is_listed(hold.created)

    def _cancel_reservation(self, call: Call) -> Answer:
        account, wanted = self._account(call), call.request.match_info["id"]
        hold = next((hold for hold in account.holds.values() if hold.id == wanted), None)
        wish = next((x for x in account.wishlist if self._records.wish(account, x)["id"] == wanted), None)
        if call.verdict or (hold and hold.status == EXPIRED):
            return 200, {"success": False}
        if hold and hold.status in (QUEUED, READY):
            hold.status = CANCELLED
        elif wish:
            del account.wishlist[wish]
        else:
            raise Rejection(404, "Reservation not found")
        return 200, {"success": True}

    def _offered(self, account: Borrower) -> dict[str, Hold]:
        """The holds by their offer's id. An accepted offer soon vanishes."""
        found = {}
        for hold in account.holds.values():
            offer = self.lender.offers.get(hold.id)
            if offer and not (offer.loan and offer.loan.began + _OFFER_LINGERS <= self.lender.clock()):
                found[offer.id] = hold
        return found

    def _offers(self, call: Call) -> Answer:
        records = [self._records.offer(hold) for hold in self._offered(self._account(call)).values()]
        return call.page("reservation_offers", records, self.page_size)

    def _accept_offer(self, call: Call) -> Answer:
        hold = self._offered(self._account(call)).get(call.field("offer_id"))
        is_blocked = bool(call.person and call.person.blocked) or self._account(call).blocked
        loan = self.lender.accept(hold) if hold and not call.verdict and not is_blocked else None
        return (201, {"success": True, "loan_id": loan.order}) if loan else (200, {"success": False})

    def _quotas(self, call: Call) -> Answer:
        return 200, {"loan_quotas": [self._records.quota(self._account(call))]}

    def _support_id(self, call: Call) -> Answer:
        return 200, {"support_id": self._account(call).support_id}

    def _metadata(self, call: Call) -> Answer:
        isbns = call.request.query.getall("material_ids", [])
        if not 1 <= len(isbns) <= 50:
            raise Rejection(400, "Bad material_ids")
        titles = [self._title(isbn) for isbn in isbns if self._has(isbn)]
        return 200, {"materials": [self._records.material(title) for title in titles]}

    def _sample(self, call: Call) -> Answer:
        title = self._title(call.request.match_info["id"])
        if title.isbn in self.without_sample:
            raise Rejection(404, "Sample not found")
        link = f"{self.url}/open/sample?signature={secrets.token_hex(8)}"
        kind = "epub" if title.format_id == EPUB else "mp3"
        return 200, {"material_id": title.isbn, "format": kind, "sample_url": link}

    def _municipality(self, call: Call) -> str:
        municipality = call.request.query.get("third_party_id") or (call.person and call.person.municipality)
        if not municipality:
            raise Rejection(422, "No organization was named")
        return municipality

    def _organization(self, call: Call) -> Answer:
        municipality = self._municipality(call)
        if not municipality.isdecimal():
            return 200, {}
        return 200, {"organization": self._records.organization(municipality)}

    def _rules(self, call: Call) -> Answer:
        if not self._municipality(call).isdecimal():
            raise Rejection(404, "Organization not found")
        return 200, {"organization_configurations": self._records.configs()}
