"""Logs as JSON lines, with nothing in them that a person typed or a service answered."""

import json
import logging
import traceback
from datetime import UTC, datetime
from pathlib import Path

from handlers.boundary import REFERENCE

_OURS = ("bot", "handlers", "services", "storage")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry: dict[str, object] = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname,
            "logger": record.name,
            "message": _message(record),
        }
        if reference := REFERENCE.get():
            entry["reference"] = reference
        if record.exc_info and (error := record.exc_info[1]):
            # The text of an exception can quote a reply or a query, so only its type and place are kept.
            frames = traceback.extract_tb(error.__traceback__)
            entry["error"] = f"{type(error).__module__}.{type(error).__name__}"
            entry["trace"] = [f"{'/'.join(Path(x.filename).parts[-2:])}:{x.lineno} {x.name}" for x in frames]
        return json.dumps(entry, ensure_ascii=False)


def _message(record: logging.LogRecord) -> str:
    if record.name.partition(".")[0] in _OURS:
        return record.getMessage()
    # Libraries put payloads, addresses and tokens after their opening words.
    words = []
    for word in str(record.msg).split()[:12]:
        if not word.rstrip(":.,").isalpha():
            break
        words.append(word)
        if not word.isalpha():
            break
    return f"{' '.join(words)} … ({record.module}:{record.lineno})"


def configure(level: str) -> None:
    """LOG_LEVEL applies to our own code. Below WARNING, zeep and Slack's SDK log whole requests."""
    handler = logging.StreamHandler()
    handler.setFormatter(JsonFormatter())
    handler.addFilter(_is_worth_logging)
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    for name in _OURS:
        logging.getLogger(name).setLevel(level)


def _is_worth_logging(record: logging.LogRecord) -> bool:
    package = record.name.partition(".")[0]
    # These two warn of what is intended: a tick skipped during a long pass, and Bolt's unused token.
    least = logging.ERROR if package in ("apscheduler", "slack_bolt") else logging.WARNING
    return package in _OURS or record.levelno >= least
