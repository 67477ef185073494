"""SOAP without I/O: zeep writes requests from our WSDLs, and replies are read by local name.

zeep does not read the replies. Pubhub's contract types them as xs:any, and BorChk breaks its own.
"""

import io
import re
from collections.abc import Mapping
from xml.sax.saxutils import escape

import zeep
from lxml import etree

from services.upstream import Fault, MalformedReply, UpstreamError

_PARSER = etree.XMLParser(resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True)
_NAMESPACE_DECLARATION = re.compile(rb'xmlns(?::\w+)?="[^"]*"')
_CHARACTER_REFERENCE = re.compile(rb"&#(?:x([0-9a-fA-F]{1,8})|([0-9]{1,10}));")
_FORBIDDEN_BYTES = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x1f]|\xef\xbf[\xbe\xbf]")


class UnknownAction(UpstreamError):
    """ASMX did not know the SOAPAction, so nothing was carried out."""


class Contract:
    """The requests that one WSDL describes."""

    def __init__(self, wsdl: bytes) -> None:
        client = zeep.Client(io.BytesIO(wsdl), settings=zeep.Settings(forbid_dtd=True, forbid_external=True))
        (self._binding,) = client.wsdl.bindings.values()
        self._templates: dict[tuple[str, ...], tuple[bytes, dict[str, str]]] = {}

    def request(self, operation: str, arguments: Mapping[str, object]) -> tuple[bytes, dict[str, str]]:
        """The body and headers of a call. An argument that is None is left out."""
        given = {name: value for name, value in arguments.items() if value is not None}
        texts = {
            name.encode(): value
            for name, value in given.items()
            if isinstance(value, str) and value.isprintable()
        }
        if len(texts) < len(given):
            return self._write(operation, given)
        # zeep is the dearest part of a call, so it writes each shape of flat request once, with blanks.
        shape = (operation, *given)
        if shape not in self._templates:
            self._templates[shape] = self._write(operation, {name: f"%({name})s" for name in given})
        template, headers = self._templates[shape]
        return template % {name: escape(text).encode() for name, text in texts.items()}, dict(headers)

    def _write(self, operation: str, arguments: Mapping[str, object]) -> tuple[bytes, dict[str, str]]:
        message = self._binding.get(operation).create(**arguments)
        headers = {"SOAPAction": message.headers["SOAPAction"], "Content-Type": "text/xml; charset=utf-8"}
        return etree.tostring(message.content, encoding="utf-8", xml_declaration=True), headers

    def parameters(self, operation: str) -> list[str]:
        return [name for name, _ in self._binding.get(operation).input.body.type.elements]


class Node:
    """An element whose children are found by lower-case local name, in any namespace."""

    __slots__ = ("_children", "_element")

    def __init__(self, element: etree._Element) -> None:
        self._element = element
        self._children: dict[str, list[etree._Element]] = {}
        for child in element:
            self._children.setdefault(child.tag.rpartition("}")[2].lower(), []).append(child)

    def __bool__(self) -> bool:
        return self._element is not _ABSENT

    @property
    def names(self) -> list[str]:
        return list(self._children)

    @property
    def value(self) -> str | None:
        return (self._element.text or "").strip() or None

    def __truediv__(self, name: str) -> "Node":
        """The first child of that name. A missing one is false, and has no children or text."""
        return Node(self._children.get(name, (_ABSENT,))[0])

    def all(self, name: str) -> list["Node"]:
        return [Node(child) for child in self._children.get(name, ())]

    def text(self, name: str) -> str | None:
        """A child's text without padding. None when it is absent, nil or empty."""
        return (self._children.get(name, (_ABSENT,))[0].text or "").strip() or None

    def attribute(self, name: str) -> str | None:
        return (self._element.get(name) or "").strip() or None


_ABSENT = etree.Element("absent")


def boolean(text: str | None) -> bool | None:
    return {"true": True, "1": True, "false": False, "0": False}.get((text or "").lower())


def document(service: str, status: int, content: bytes) -> etree._Element:
    """Parse XML strictly: a truncated document, a DTD or an entity is an error."""
    try:
        try:
            root = etree.fromstring(content, _PARSER)
        except etree.XMLSyntaxError:
            root = etree.fromstring(_mended(content), _PARSER)
    except etree.XMLSyntaxError:
        raise MalformedReply(service, f"HTTP {status}, not XML") from None
    if root.getroottree().docinfo.internalDTD is not None:
        raise MalformedReply(service, f"HTTP {status}, with a DTD")
    return root


def _mended(content: bytes) -> bytes:
    """Without what .NET writes and libxml2 refuses: control characters, and white space in namespaces."""

    def if_allowed(reference: re.Match[bytes]) -> bytes:
        code = int(reference[1], 16) if reference[1] else int(reference[2])
        is_text = 0x20 <= code <= 0xD7FF or 0xE000 <= code <= 0xFFFD or 0x10000 <= code <= 0x10FFFF
        return reference[0] if is_text or code in (0x9, 0xA, 0xD) else b""

    content = _CHARACTER_REFERENCE.sub(if_allowed, _FORBIDDEN_BYTES.sub(b"", content))
    return _NAMESPACE_DECLARATION.sub(lambda found: b"".join(found[0].split()), content)


def body(service: str, status: int, content: bytes) -> Node:
    """The Body of a successful SOAP 1.1 or 1.2 reply."""
    root = document(service, status, content)
    found = Node(root) / "body"
    if not root.tag.endswith("}Envelope") or not found:
        raise MalformedReply(service, f"HTTP {status}, not SOAP")
    if fault := found / "fault":
        reason = fault.text("faultstring") or (fault / "reason").text("text") or ""
        if "did not recognize the value of HTTP Header SOAPAction" in reason:
            raise UnknownAction(service, "unknown SOAPAction")
        raise Fault(service, "SOAP fault")
    if status != 200:
        raise MalformedReply(service, f"HTTP {status}")
    return found
