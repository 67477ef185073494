"""BorChk's two operations."""

import asyncio
from dataclasses import dataclass
from enum import StrEnum
from functools import cache, partial
from importlib.resources import files

import aiohttp

from services import soap
from services.clock import Clock, system_clock
from services.upstream import Limits, MalformedReply, Unavailable, Upstream, UpstreamError

SERVICE = "BorChk"
PATIENCE = 20.0  # Seconds. BorChk waits for the library's own system, and DBC's client waits this long.
_LIMITS = Limits(timeout=PATIENCE)
_OPERATIONS = ("borrowerCheck", "borrowerCheckComplex")


class Status(StrEnum):
    """BorChk's answer to a check."""

    OK = "ok"
    SERVICE_NOT_LICENSED = "service_not_licensed"
    SERVICE_UNAVAILABLE = "service_unavailable"
    LIBRARY_NOT_FOUND = "library_not_found"
    CHECK_NOT_ALLOWED = "borrowercheck_not_allowed"
    BORROWER_NOT_FOUND = "borrower_not_found"
    NOT_IN_MUNICIPALITY = "borrower_not_in_municipality"
    MUNICIPALITY_CHECK_UNSUPPORTED = "municipality_check_not_supported_by_library"
    NO_USER_IN_REQUEST = "no_user_in_request"
    ERROR_IN_REQUEST = "error_in_request"


class BorChkRefusal(UpstreamError):
    """BorChk answered with a status other than `ok`. A wrong PIN and an unknown card look the same."""

    def __init__(self, status: Status) -> None:
        super().__init__(SERVICE, status.value)
        self.status = status

    @property
    def is_about_licence(self) -> bool:
        return self.status in (
            Status.SERVICE_NOT_LICENSED,
            Status.LIBRARY_NOT_FOUND,
            Status.CHECK_NOT_ALLOWED,
        )


@dataclass(frozen=True)
class Borrower:
    """What the library says of a card whose PIN is right."""

    blocked: bool = False
    municipality: str | None = None
    privileges: tuple[str, ...] = ()


@cache
def _contract() -> soap.Contract:
    return soap.Contract(files(__package__).joinpath("borchk.wsdl").read_bytes())


def read_reply(operation: str, card: str, http_status: int, content: bytes) -> Borrower:
    """The borrower in a reply with status `ok`. Any other status is raised."""
    reply = soap.body(SERVICE, http_status, content) / f"{operation.lower()}response"
    try:
        status = Status(reply.text("requeststatus") or "")
    except ValueError:
        raise MalformedReply(SERVICE, "no known status") from None
    if status is not Status.OK:
        raise BorChkRefusal(status)
    if (reply.text("userid") or card).casefold() != card.casefold():
        raise MalformedReply(SERVICE, "reply for another card")
    # DBC's own login takes a missing `blocked` as false.
    blocked = soap.boolean(reply.text("blocked") or "false")
    if blocked is None:
        raise MalformedReply(SERVICE, "unreadable blocked")
    privileges = tuple(node.value for node in reply.all("userprivilege") if node.value)
    return Borrower(blocked, reply.text("municipalitynumber"), privileges)


class BorChk:
    """Asks a library's own system whether a card and a PIN match."""

    def __init__(
        self,
        session: aiohttp.ClientSession,
        url: str,
        *,
        requester: str,
        library_code: str,
        limits: Limits = _LIMITS,
        clock: Clock = system_clock,
    ) -> None:
        self.library_code = "DK-" + library_code.upper().removeprefix("DK-")
        self._url = url
        self._requester = requester
        self._upstream = Upstream(SERVICE, session, limits, clock)
        self._backoff = limits.backoff[0]
        self._contract = _contract()

    async def check(self, card: str, pin: str | None) -> None:
        """Raise unless the card is enrolled. With `pin=None` nothing proves who holds it."""
        await self._ask("borrowerCheck", card, pin)

    async def check_complex(self, card: str, pin: str | None) -> Borrower:
        """As `check`, with what the library knows of the borrower."""
        return await self._ask("borrowerCheckComplex", card, pin)

    async def probe(self) -> None:
        """Raise unless BorChk answers and is licensed for us, by asking about a card that no one has."""
        try:
            await self.check_complex("0", "0000")
        except BorChkRefusal as refusal:
            if refusal.status is not Status.BORROWER_NOT_FOUND:
                raise

    async def differences(self) -> list[str]:
        """The operations that we send and the published WSDL lacks."""
        wsdl = await self._upstream.call(
            "WSDL", f"{self._url}?wsdl", None, {}, partial(soap.document, SERVICE)
        )
        actions = {element.get("soapAction") for element in wsdl.iter()}
        return [f"there is no operation {name}" for name in _OPERATIONS if name not in actions]

    async def _ask(self, operation: str, card: str, pin: str | None) -> Borrower:
        if pin is not None and not pin.strip():
            raise ValueError("A blank PIN is never sent, because BorChk may accept it")
        question = {
            "serviceRequester": self._requester,
            "libraryCode": self.library_code,
            "userId": card,
            "userPincode": pin,
        }
        body, headers = self._contract.request(operation, question)

        async def send() -> Borrower:
            read = partial(read_reply, operation, card)
            return await self._upstream.call(operation, self._url, body, headers, read, retries=0)

        # One retry at most: the library's own system may count each call as a guess.
        try:
            return await send()
        except BorChkRefusal as refusal:
            if refusal.status is not Status.SERVICE_UNAVAILABLE:
                raise
        except Unavailable:
            pass
        await asyncio.sleep(self._backoff)
        return await send()
