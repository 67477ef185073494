"""Turns a PostgreSQL URL into libpq's connection parameters."""

import os
import re
from urllib.parse import parse_qsl, unquote

from psycopg import pq

# Not urlsplit, which cannot read a list of hosts.
_URL = re.compile(
    r"postgres(?:ql)?://(?:(?P<user>[^:@/?#]*)(?::(?P<password>[^@/?#]*))?@)?"
    r"(?P<hosts>[^@/?#]*)(?:/(?P<dbname>[^@?#]*))?(?:\?(?P<query>[^#]*))?(?:#[^@]*)?"
)
_HOST = re.compile(r"(?:\[(?P<ipv6>[^]]+)\]|(?P<name>[^:]*))(?::(?P<port>[0-9]*))?")
_KEYWORDS = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
# The bot's times carry their zone, so these change nothing, and PgBouncer would refuse them as options.
_IGNORED = {"timezone", "datestyle"}
# The libpq that comes with psycopg does not know where this system keeps the server's socket.
_LOCAL_HOSTS = "/run/postgresql,/var/run/postgresql,/tmp,/private/tmp,localhost"


def parameters(url: str) -> dict[str, str]:
    """What libpq does not know, such as search_path, is a server setting. ValueError if it is malformed."""
    parts = _URL.fullmatch(url)
    if not parts:
        raise ValueError("not a PostgreSQL URL")
    given = _query(parts["query"] or "")
    given |= {name: unquote(parts[name]) for name in ("user", "password", "dbname") if parts[name]}
    if parts["hosts"]:
        given |= _addresses(parts["hosts"])

    found = {name: value for name, value in given.items() if name in _KEYWORDS}
    options = [
        f"-c {_escaped(name)}={_escaped(value)}"
        for name, value in given.items()
        if name not in _KEYWORDS and name.lower() not in _IGNORED
    ]
    if options:
        found["options"] = " ".join([found.get("options", ""), *options]).lstrip()
    return _defaults(found) | found | {"client_encoding": "UTF8"}


def _query(query: str) -> dict[str, str]:
    given = dict(parse_qsl(query.rstrip("&"), strict_parsing=True))
    if "database" in given:
        given.setdefault("dbname", given.pop("database"))
    if given.get("ssl") == "true":
        del given["ssl"]
        given.setdefault("sslmode", "require")
    if "requiressl" in given:
        given.setdefault("sslmode", "require" if given.pop("requiressl") == "1" else "prefer")
    if "sslmode" in given:
        given["sslmode"] = given["sslmode"].replace("_", "-")
    hosts = given.get("host", "")
    if all(_HOST.fullmatch(host) for host in hosts.split(",")) and ":" in hosts:
        given |= _addresses(hosts)
    return given


def _addresses(hosts: str) -> dict[str, str]:
    names, ports = [], []
    for host in hosts.split(","):
        address = _HOST.fullmatch(host)
        if not address or (address["port"] and not 0 < int(address["port"]) < 65536):
            raise ValueError("not a host and a port")
        names.append(unquote(address["ipv6"] or address["name"]))
        ports.append(address["port"] or "")
    lists = {"host": names, "port": ports}
    return {keyword: ",".join(values) for keyword, values in lists.items() if any(values)}


def _defaults(found: dict[str, str]) -> dict[str, str]:
    defaults = {} if "PGCONNECT_TIMEOUT" in os.environ else {"connect_timeout": "5"}
    has_host = any(
        name in found or f"PG{name.upper()}" in os.environ for name in ("host", "hostaddr", "service")
    )
    if not has_host and os.name == "posix":
        defaults["host"] = _LOCAL_HOSTS
    return defaults


def _escaped(text: str) -> str:
    return re.sub(r"[\\\s]", r"\\\g<0>", text)
