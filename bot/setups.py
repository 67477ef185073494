"""Which settings a library must give together. docs/setup.md describes the set-ups."""

from collections.abc import Mapping

_PUBHUB = ("PUBHUB_URL", "PUBHUB_RETAILER_ID", "PUBHUB_RETAILER_KEY", "PUBHUB_CLIENT_ID")
_BORCHK = ("BORCHK_URL", "BORCHK_REQUESTER")
_LOGIN = ("LOGIN_CLIENT_ID", "LOGIN_CLIENT_SECRET")
_FBI = ("FBI_URL", "FBI_CLIENT_ID", "FBI_CLIENT_SECRET", "FBI_AGENCY_ID")


def missing_for_library(values: Mapping[str, str]) -> list[str]:
    """What is lacking for lending, linking and search."""
    has_biblio, has_login = "BIBLIO_URL" in values, bool(values.keys() & _LOGIN)
    problems = []
    # .env.example gives the addresses, so an address alone does not turn a service on.
    if not has_biblio or values.keys() & _PUBHUB[1:]:
        problems += _missing(values, _PUBHUB, ".")
    if has_biblio:
        problems += _missing(values, _LOGIN, ": Biblio takes nothing but the login.")
    elif has_login:
        problems += _missing(values, _LOGIN, ": the login needs both its id and its secret.")
    takes_cards = not has_biblio and ("BORCHK_REQUESTER" in values or not has_login)
    if takes_cards:
        instead = "" if "BORCHK_REQUESTER" in values else " (For the login, set LOGIN_CLIENT_ID instead.)"
        problems += _missing(values, _BORCHK, f".{instead}")
    if values.keys() & _FBI:
        problems += _missing(values, _FBI, ": search needs all four FBI settings.")
    return problems + _library_code_problems(values, takes_cards=takes_cards)


def missing_for_answering(values: Mapping[str, str]) -> list[str]:
    """What is lacking for Slack and browsers to reach the bot."""
    problems = []
    if not values.keys() & {"SLACK_SIGNING_SECRET", "SLACK_APP_TOKEN"}:
        problems.append("SLACK_SIGNING_SECRET is missing. (For Socket Mode, set SLACK_APP_TOKEN instead.)")
    if values.keys() & _LOGIN:
        problems += _missing(values, ("PUBLIC_URL",), ": the login sends people back to it.")
    return problems


def _library_code_problems(values: Mapping[str, str], *, takes_cards: bool) -> list[str]:
    codes = {values[name][-6:] for name in ("LIBRARY_CODE", "BORCHK_LIBRARY_CODE") if name in values}
    if len(codes) > 1:
        return ["LIBRARY_CODE and BORCHK_LIBRARY_CODE are two names for one setting, but differ. Keep one."]
    is_needed = takes_cards or "MUNICIPALITIES" not in values
    if is_needed and not codes:
        return ["LIBRARY_CODE is missing. (BORCHK_LIBRARY_CODE is its other name.)"]
    return []


def _missing(values: Mapping[str, str], names: tuple[str, ...], why: str) -> list[str]:
    return [f"{name} is missing{why}" for name in names if name not in values]
