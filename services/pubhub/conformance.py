"""Compares the WSDLs that a Pubhub server publishes with what we send to it."""

from services import soap
from services.pubhub import operations
from services.pubhub.client import Pubhub
from services.pubhub.errors import SERVICE
from services.upstream import MalformedReply

_SCHEMA = "{http://www.w3.org/2001/XMLSchema}"
_NOT_SENT_BY_THE_BOT = {"pincode", "phoneNumber", "countrycode", "institutionid", "booktype"}


async def differences(pubhub: Pubhub) -> list[str]:
    """A line for each way in which the server's WSDLs differ from ours."""
    found = []
    for endpoint in sorted(set(operations.ENDPOINTS.values()) - {"validatelibraryuser.asmx"}):
        url = f"{pubhub.url}{endpoint}?WSDL"
        found += compare(endpoint, await pubhub.upstream.call("WSDL", url, None, {}, _wsdl), pubhub.version)
    return found


def _wsdl(status: int, content: bytes) -> bytes:
    if status != 200:
        raise MalformedReply(SERVICE, f"HTTP {status}")
    return content


def compare(endpoint: str, wsdl: bytes, version: tuple[int, int]) -> list[str]:
    """What we send that the WSDL does not declare. ASMX would ignore such a parameter in silence."""
    root = soap.document(SERVICE, 200, wsdl)
    namespace = root.get("targetNamespace") or ""
    if namespace not in operations.namespaces(endpoint):
        return [f"{endpoint} has the namespace {namespace!r}"]
    actions = {element.get("soapAction") for element in root.iter()}
    declared = {
        element.get("name"): {child.get("name") for child in element.iterdescendants(_SCHEMA + "element")}
        for element in root.iterfind(f".//{_SCHEMA}schema/{_SCHEMA}element")
    }
    unsent = _NOT_SENT_BY_THE_BOT | ({"institutionTags"} if version < (2, 7) else set())
    found = []
    for operation in (name for name, home in operations.ENDPOINTS.items() if home == endpoint):
        if operation not in declared or operations.action(namespace, operation) not in actions:
            found.append(f"{endpoint} has no operation {operation}")
            continue
        missing = set(operations.contract(namespace).parameters(operation)) - unsent - declared[operation]
        found += [f"{operation} has no parameter {name}" for name in sorted(missing)]
    return found
