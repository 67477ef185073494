"""BorChk 3.1. Like the real one may, it accepts a blank PIN."""

from collections import defaultdict

from aiohttp import web

from bot.sandbox.faults import Faults
from bot.sandbox.lender import Lender
from bot.sandbox.soap import envelope, read_call, tags

REQUESTER, LIBRARY_CODE = "sample-requester", "DK-790900"
_NAMESPACE = "http://oss.dbc.dk/ns/borchk"


class BorChkStandIn:
    def __init__(self, lender: Lender) -> None:
        self.faults = Faults()
        self.last_request: dict[str, bytes] = {}
        self.library_code = LIBRARY_CODE
        self._lender = lender

    async def call(self, request: web.Request) -> web.Response:
        content = await request.read()
        asked = read_call(content, _NAMESPACE)
        operation = asked[""].removesuffix("Request")
        self.last_request[operation] = content

        def act(refusal: int | str | None) -> web.Response:
            status = refusal or self._status(asked)
            # Against its own schema, it leaves userId out of these two.
            reply = (
                "" if status in ("error_in_request", "no_user_in_request") else tags(userId=asked["userId"])
            )
            reply += tags(requestStatus=status)
            if operation.endswith("Complex"):
                borrower = self._lender.borrowers.get(asked["userId"])
                if status == "ok" and borrower and borrower.municipality:
                    reply += tags(municipalityNumber=borrower.municipality)
                reply += tags(blocked=status == "ok" and bool(borrower and borrower.blocked))
            return envelope(f'<{operation}Response xmlns="{_NAMESPACE}">{reply}</{operation}Response>')

        return await self.faults.serve(request, operation, act)

    async def wsdl(self, _: web.Request) -> web.Response:
        actions = '<operation soapAction="borrowerCheck"/><operation soapAction="borrowerCheckComplex"/>'
        return web.Response(text=f"<definitions>{actions}</definitions>", content_type="text/xml")

    def _status(self, asked: defaultdict[str, str]) -> str:
        digits = "".join(filter(str.isdigit, asked["libraryCode"]))
        borrower = self._lender.borrowers.get(asked["userId"])
        refusals = {
            "error_in_request": not digits,
            "service_not_licensed": asked["serviceRequester"] != REQUESTER,
            "library_not_found": digits != self.library_code[-6:],
            "no_user_in_request": not asked["userId"],
            "borrower_not_found": borrower is None or asked["userPincode"].strip() not in ("", borrower.pin),
        }
        return next((status for status, applies in refusals.items() if applies), "ok")
