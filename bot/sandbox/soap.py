"""The stand-ins' own reading and writing of SOAP, on another parser than the bot's."""

import re
from collections import defaultdict
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from aiohttp import web

_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"


def read_call(content: bytes, namespace: str) -> defaultdict[str, str]:
    """The parameters, and under "" the call's name. As in ASMX, one in the wrong namespace is missing."""
    try:
        call = ElementTree.fromstring(content).findall(f"{{{_SOAP}}}Body/*")[0]  # noqa: S314
    except (ElementTree.ParseError, IndexError):
        raise web.HTTPBadRequest from None
    prefix = f"{{{namespace}}}"
    asked = defaultdict(str, {child.tag.removeprefix(prefix): " ".join(child.itertext()) for child in call})
    asked[""] = call.tag.removeprefix(prefix)
    return asked


def tags(**values: object) -> str:
    return "".join(
        f"<{name}>{str(value).lower() if isinstance(value, bool) else _escaped(str(value))}</{name}>"
        for name, value in values.items()
    )


def _escaped(text: str) -> str:
    """As .NET writes it: a control character becomes a reference that XML forbids."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", lambda found: f"&#x{ord(found[0]):X};", escape(text))


def envelope(body: str, status: int = 200) -> web.Response:
    text = f'<soap:Envelope xmlns:soap="{_SOAP}"><soap:Body>{body}</soap:Body></soap:Envelope>'
    return web.Response(
        text=f'<?xml version="1.0" encoding="utf-8"?>{text}', status=status, content_type="text/xml"
    )


def soap_fault(reason: str) -> web.Response:
    return envelope(f"<soap:Fault>{tags(faultcode='soap:Client', faultstring=reason)}</soap:Fault>", 500)
