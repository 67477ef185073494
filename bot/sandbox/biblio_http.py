"""What every call to the Biblio stand-in shares: the request as read, errors, and cursor paging."""

import json
import uuid
from dataclasses import dataclass

from aiohttp import web

from bot.sandbox.biblio_records import Json
from bot.sandbox.lender import Borrower

Answer = tuple[int, Json]


class Rejection(Exception):
    """Ends a call with an HTTP status and only a message."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.answer: Answer = status, {"message": message}


@dataclass
class Call:
    """A request whose token is good. `person` is None for a client's own token."""

    request: web.Request
    content: bytes
    person: Borrower | None
    verdict: str | None  # A status that was ordered as a fault.

    def field(self, name: str) -> str:
        """The one text that the JSON body must hold."""
        try:
            sent = json.loads(self.content) if self.request.content_type == "application/json" else None
        except ValueError:
            sent = None
        if not isinstance(sent, dict) or set(sent) != {name} or not isinstance(sent[name], str):
            raise Rejection(422, "Validation failed")
        return str(sent[name])

    def page(self, key: str, records: list[Json], most: int) -> Answer:
        """The records after the cursor, which is a record's id."""
        query = self.request.query
        asked = query.get("limit", "25")
        if not asked.isdecimal() or not 1 <= int(asked) <= 1000:
            raise Rejection(422, "Validation failed")
        limit, ids = min(int(asked), most), [record["id"] for record in records]
        if "cursor" in query and query["cursor"] not in ids:
            raise Rejection(422, "Unknown cursor")
        start = ids.index(query["cursor"]) + 1 if "cursor" in query else 0
        pagination: Json = {"limit": limit}
        if start + limit < len(records):
            pagination["cursor"] = ids[start + limit - 1]
        return 200, {key: records[start : start + limit], "pagination": pagination}


def respond(answer: Answer) -> web.Response:
    status, body = answer
    source = "adapter" if status in (401, 403) else "wedobooks"
    headers = {"x-request-id": str(uuid.uuid4()), "x-response-source": source}
    return web.json_response(body, status=status, headers=headers)
