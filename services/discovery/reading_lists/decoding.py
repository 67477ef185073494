"""Turns a file's bytes into text, whichever encoding they were saved in."""

import codecs
import re

from services.discovery.reading_lists.code_pages import likeliest_code_page

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_WIDE_ENCODINGS = ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be")
_BOM = "\ufeff"

# Windows reads the five bytes that its code page leaves out as Latin-1 does. Python refuses them.
_WINDOWS = "".join(bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(256))
_STRAY_BYTES = {0xDC00 + byte: _WINDOWS[byte] for byte in range(0x80, 0x100)}
_WINDOWS_TO_LATIN_1 = {ord(character): byte for byte, character in enumerate(_WINDOWS)}

# Sound text such as "PÅ…" also happens to be UTF-8, so a repair needs one of these signs as well.
_SIGNS_OF_MISREADING = re.compile(r"[ÂÃ√]|â€|\u201aÄ|[a-z][ÄÅ]|[^\x00-\x7f]{4}")


def decode(content: bytes) -> str:
    """The file's text, with no byte-order mark or padding, and with every line ended by a line feed."""
    wide = _wide_encoding(content)
    text = content.decode(wide, "replace") if wide else _decode_narrow(content)
    for padding in (_BOM, "ï»¿", "Ôªø", "\0", "\x1a"):  # The second and third are a mark, misread.
        text = text.replace(padding, "")
    for ending in ("\r\r\n", "\r\n", "\r"):
        text = text.replace(ending, "\n")
    if "\n" not in text:
        text = re.sub("[\x85\u2028\u2029]", "\n", text)
    return text


def mend_letters(text: str) -> str:
    """Restores UTF-8 that a spreadsheet opened in its own code page and saved again: "pÃ¥" is "på"."""
    if not _SIGNS_OF_MISREADING.search(text):
        return text
    for misread, code_page in ((text.translate(_WINDOWS_TO_LATIN_1), "latin-1"), (text, "mac-roman")):
        try:
            return misread.encode(code_page).decode("utf-8")
        except UnicodeError:
            continue
    return text


def _wide_encoding(content: bytes) -> str | None:
    for encoding in _WIDE_ENCODINGS:
        if content.startswith(_BOM.encode(encoding)):
            return encoding
    # An export opens with its header, which is ASCII only when it is read in the right encoding.
    for encoding in _WIDE_ENCODINGS:
        opening = content[:1024].decode(encoding, "replace")
        plain = re.findall(r"[\t\r\n -~]", opening)
        if len(plain) > len(opening) / 2:
            return encoding
    return None


def _decode_narrow(content: bytes) -> str:
    content = content.removeprefix(codecs.BOM_UTF8)
    sound = content.decode("utf-8", "ignore")
    stray_bytes = len(content) - len(sound.encode("utf-8"))
    if not stray_bytes:
        return sound
    utf8_letters = len(sound) - len(sound.encode("ascii", "ignore"))
    if utf8_letters >= stray_bytes:
        return content.decode("utf-8", "surrogateescape").translate(_STRAY_BYTES)
    code_page = likeliest_code_page(content)
    if code_page == "cp1252":
        return content.decode("latin-1").translate(_WINDOWS)
    return content.decode(code_page, "replace")
