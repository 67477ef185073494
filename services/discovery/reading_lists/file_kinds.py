"""Recognises the files that people upload in place of an export."""

import re

from services.discovery.reading_lists.errors import Cause

_SIGNATURES = (
    (rb"PK\x03\x04.*(xl/work|opendocument\.spreadsheet|Index/Tables/)", Cause.SPREADSHEET),
    (rb"PK\x03\x04.*(word/document|opendocument\.text|application/epub)", Cause.DOCUMENT),
    (
        rb"PK\x03\x04|PK\x05\x06|\x1f\x8b|7z\xbc\xaf|Rar!\x1a|\xfd7zXZ|BZh\d1AY|.{257}ustar[\0 ]",
        Cause.ARCHIVE,
    ),
    (rb"\xd0\xcf\x11\xe0.*W\0o\0r\0d\0D\0o\0c", Cause.DOCUMENT),
    (rb"\xd0\xcf\x11\xe0", Cause.SPREADSHEET),
    (rb"\{\\rtf", Cause.DOCUMENT),
    (rb"%PDF-", Cause.PDF),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|RIFF.{4}WEBP|II\*\0|MM\0\*|BM.{4}\0{4}", Cause.IMAGE),
    (rb".{4}ftyp(hei|mif1|avif)", Cause.IMAGE),
)
_OPENINGS = (
    (r'\s*(\{\s*["}]|\[\s*[\[{"\]])', Cause.JSON),
    (r"\s*<.*(office:spreadsheet|opendocument\.spreadsheet)", Cause.SPREADSHEET),
    (r"\s*<[!?a-zA-Z]", Cause.WEB_PAGE),
    (r".*[\x01-\x08\x0e-\x19]", Cause.NOT_TEXT),
)


def kind_of_bytes(content: bytes) -> Cause | None:
    """The kind of file that the bytes announce, if it is one that cannot be an export."""
    for signature, cause in _SIGNATURES:
        if re.match(signature, content, re.DOTALL):
            return cause
    return None


def kind_of_text(text: str) -> Cause | None:
    """What a text with no header is instead, if its opening shows that."""
    for opening, cause in _OPENINGS:
        if re.match(opening, text[:4096], re.DOTALL):
            return cause
    return None
