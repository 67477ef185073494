"""Reads a .env file as people really save it."""

import codecs
import io
import re
from collections.abc import Collection
from pathlib import Path

from dotenv.parser import parse_stream

_INVISIBLE = re.compile("[\ufeff\u200b-\u200d\u2060]")
_SMART_QUOTED = re.compile("[\u201c\u201d\u201e\u2018\u2019](.*)[\u201c\u201d\u2018\u2019]")
_NAME = re.compile(r"\s*(?:export\s+)?(\w+)")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


class SettingsError(Exception):
    """Every problem that was found, one a line. No line quotes a value, which may be a secret."""

    def __init__(self, problems: list[str]) -> None:
        super().__init__("\n".join(problems))
        self.problems = problems


def read(path: Path, unused: Collection[str] = ()) -> tuple[dict[str, str], list[str]]:
    """The settings in the file, and what is wrong with it. `$` has no meaning in a value."""
    try:
        text = _decode(path.read_bytes())
    except FileNotFoundError:
        return {}, []
    except OSError as error:
        raise SettingsError([f"{path} cannot be read: {error.strerror}."]) from None
    except UnicodeError:
        raise SettingsError([f"{path} is not plain text in UTF-8 or UTF-16. Save it as UTF-8."]) from None
    values: dict[str, str] = {}
    problems = []
    for line in parse_stream(io.StringIO(_INVISIBLE.sub("", text), newline=None)):
        raw = line.original.string
        where = f"{path}, line {line.original.line + raw[: len(raw) - len(raw.lstrip())].count(chr(10))}"
        named = _NAME.match(raw)
        # An open quote can swallow the lines below it, and those may be in use.
        if named and named[1].upper() in unused and "\n" not in raw.strip():
            continue
        if line.error or (line.key and line.value is None) or "\n" in (line.value or ""):
            problems.append(f"{where}: write NAME=value on one line, and close any quotes.")
        elif line.key and (value := clean(line.value or "")):
            name = line.key.upper()
            if values.setdefault(name, value) != value:
                problems.append(f"{where}: {name} is set a second time, to another value. Keep one.")
    return values, problems


def clean(value: str) -> str:
    """Without the spaces, invisible marks and typographic quotes that come along when text is pasted."""
    value = _INVISIBLE.sub("", value).strip()
    return quoted[1].strip() if (quoted := _SMART_QUOTED.fullmatch(value)) else value


def unquote(value: str) -> str:
    """A value from elsewhere, read as in .env if it is in quotes. `docker run --env-file` passes them on."""
    value = clean(value)
    if not value.startswith(("'", '"')):
        return value
    line, *more = parse_stream(io.StringIO(f"NAME={value}"))
    return value if line.error or more else clean(line.value or "")


def _decode(content: bytes) -> str:
    encoding = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if encoding is None and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    # No guess at an older encoding: a wrong guess would change SECRET_KEY in silence.
    text = content.decode(encoding or "utf-8").rstrip("\0\x1a")
    if "\0" in text:
        raise UnicodeError
    return text
