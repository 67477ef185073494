"""Where each of Pubhub's operations lives, and in which namespace."""

from functools import cache
from importlib.resources import files

from services.soap import Contract

URL_NAMESPACE = "http://pubhub.dk/"
BARE_NAMESPACE = "pubhub.dk"

ENDPOINTS = {
    "CreateLoan": "createloan.asmx",
    "GetProductLoanStatus": "getproductloanstatus.asmx",
    "GetProductLoanStatusList": "getproductloanstatus.asmx",
    "Create": "reservations.asmx",
    "Update": "reservations.asmx",
    "Delete": "reservations.asmx",
    "List": "reservations.asmx",
    "GetLibraryUserOrderList": "getlibraryuserorderlist.asmx",
    "GetLibraryUserOrder": "getlibraryuserorderlist.asmx",
    "AddCheckListItem": "Checklists.asmx",
    "DeleteCheckListItem": "Checklists.asmx",
    "GetCheckList": "Checklists.asmx",
    "GetProduct": "getproduct.asmx",
    "GetLibraryProfile": "getlibraryinfo.asmx",
    "GetFriendlyCardnumber": "getfriendlycardnumber.asmx",
    "ValidateLibraryUser": "validatelibraryuser.asmx",
}


def is_read(operation: str) -> bool:
    """Whether it is safe to repeat. ValidateLibraryUser is not: each call is a guess at a PIN."""
    return operation.startswith(("Get", "List"))


def namespaces(endpoint: str) -> tuple[str, ...]:
    """The namespaces to try, production's first."""
    if endpoint in ("reservations.asmx", "Checklists.asmx"):
        return (URL_NAMESPACE, BARE_NAMESPACE)  # The guide gives the second.
    return (BARE_NAMESPACE,) if endpoint == "createloan.asmx" else (URL_NAMESPACE,)


def action(namespace: str, operation: str) -> str:
    """The SOAPAction of an operation."""
    return f"{namespace.rstrip('/')}/{operation}"


@cache
def contract(namespace: str) -> Contract:
    """Our WSDL, in the namespace that a server uses."""
    wsdl = files(__package__).joinpath("pubhub.wsdl").read_text("utf-8")
    wsdl = wsdl.replace(f'"{URL_NAMESPACE}"', f'"{namespace}"')
    return Contract(
        wsdl.replace(f'soapAction="{URL_NAMESPACE}', f'soapAction="{action(namespace, "")}').encode()
    )
