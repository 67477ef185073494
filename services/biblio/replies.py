"""Reads Biblio's replies into models and errors. The body decides, since a refusal is a 2xx."""

import json
import logging
from typing import TypeVar

from pydantic import ValidationError

from services.biblio.errors import BY_STATUS, SERVICE
from services.biblio.fields import Record
from services.biblio.models import Decision, Loan, MaterialType, Organization, Quota, Rules, Status
from services.upstream import Fault, MalformedReply, Unavailable

log = logging.getLogger(__name__)
R = TypeVar("R", bound=Record)
Body = dict[str, object]

_FORMATS = (MaterialType.EBOOK, MaterialType.AUDIOBOOK)
_QUOTA_KEYS = {
    "period_used": "current_monthly_loans",
    "period_limit": "max_user_loans",
    "concurrent_used": "current_concurrent_loans",
    "concurrent_limit": "max_concurrent_user_loans",
    "period": "max_user_loans_period",
}


def body(status: int, content: bytes) -> Body:
    """The JSON object of a reply that is not an error."""
    if status in BY_STATUS:
        raise BY_STATUS[status](status)
    if status == 500:
        raise Fault(SERVICE, "HTTP 500")
    if not 200 <= status < 300:
        raise Unavailable(SERVICE, f"HTTP {status}")
    try:
        found = json.loads(content)
    except (ValueError, RecursionError):
        found = None
    if not isinstance(found, dict):
        raise MalformedReply(SERVICE, "no JSON result")
    if set(found) == {"message"}:
        raise Fault(SERVICE, "only a message")
    return found


def record(model: type[R], found: object) -> R:
    """One record that the reply is of no use without."""
    try:
        return model.model_validate(found)
    except ValidationError:
        raise MalformedReply(SERVICE, f"unreadable {model.__name__}") from None


def records(model: type[R], found: Body, key: str) -> list[R]:
    """The records of a list, without those that cannot be read."""
    readable = []
    for item in _list(found, key):
        try:
            readable.append(record(model, item))
        except MalformedReply as error:
            log.warning("Left a record out: %s", error)
    return readable


def page(model: type[R], key: str, found: Body) -> tuple[list[R], str | None]:
    """A page's records, and the cursor to the next page."""
    cursor = _object(found.get("pagination")).get("cursor")
    return records(model, found, key), (str(cursor) if cursor else None)


def decision(found: Body) -> Decision:
    """The answer to can-loan."""
    if not isinstance(found.get("status"), str):
        raise MalformedReply(SERVICE, "no status")
    return record(Decision, found)


def outcome(found: Body) -> Decision:
    """The answer to a write. One that leaves it open whether something was made is no answer."""
    result = decision(found)
    if found.get("loan") is not None and result.loan is None:
        raise MalformedReply(SERVICE, "unreadable Loan")
    if result.loan or result.reservation:
        return result
    if found.get("reservation") is not None:
        raise MalformedReply(SERVICE, "unreadable Reservation")
    if result.status is Status.LOANABLE:
        raise MalformedReply(SERVICE, "loanable, but no loan")
    return result


def loan(found: Body) -> Loan | None:
    return None if found.get("loan") is None else record(Loan, found["loan"])


def organization(found: Body) -> Organization | None:
    return None if found.get("organization") is None else record(Organization, found["organization"])


def success(found: Body) -> bool:
    value = found.get("success")
    if not isinstance(value, bool):
        raise MalformedReply(SERVICE, "no result")
    return value


def support_id(found: Body) -> str:
    value = found.get("support_id")
    if not isinstance(value, str) or not value.strip():
        raise MalformedReply(SERVICE, "no support id")
    return value.strip()


def quotas(found: Body) -> tuple[Quota, ...]:
    """The first organization's quotas, which are the ones that the libraries' own sites show."""
    entries = _list(found, "loan_quotas")
    if not entries:
        return ()
    entry = _object(entries[0])
    if not entry.get("split_on_format"):
        combined = {name: entry.get(f"combined_{key}") for name, key in _QUOTA_KEYS.items()}
        return (record(Quota, combined | {"material_type": None}),)
    split = {name: entry.get(key) for name, key in _QUOTA_KEYS.items()}
    return tuple(record(Quota, _for_format(split, each)) for each in _FORMATS)


def rules(found: Body) -> tuple[Rules, ...]:
    """The rules that hold. Both sets are always sent."""
    configs = _object(found.get("organization_configurations"))
    if not configs.get("split_on_format"):
        return (record(Rules, _object(configs.get("combined_loan_config")) | {"material_type": None}),)
    return tuple(record(Rules, _for_format(_object(configs.get("loan_config")), each)) for each in _FORMATS)


def _for_format(split: Body, material_type: MaterialType) -> Body:
    figures = {name: _object(by_format).get(material_type) for name, by_format in split.items()}
    return figures | {"material_type": material_type}


def _object(value: object) -> Body:
    return value if isinstance(value, dict) else {}


def _list(found: Body, key: str) -> list[object]:
    items = found.get(key)
    if not isinstance(items, list):
        raise MalformedReply(SERVICE, f"no list of {key}")
    return items
