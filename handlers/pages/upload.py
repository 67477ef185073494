"""The upload page: it takes an exported reading list, and goes on in Slack. The file is never stored."""

import asyncio
from functools import partial

from aiohttp import BodyPartReader, web
from aiohttp.http_exceptions import HttpProcessingError

from handlers import boundary, payloads
from handlers.answering import Answerer
from handlers.features import importing
from handlers.pages import rendering
from handlers.payloads import Incoming
from handlers.routing import Route
from handlers.translator import Translator
from handlers.views import importing as views
from model.patrons import Invitation, Patron
from model.problems import UploadBrokeOff
from services.discovery.reading_lists import MOST_BOOKS, MOST_BYTES, Cause, UnreadableList

_LARGEST_FORM = MOST_BYTES + 16 * 1024  # The file, and what a browser puts around it.
_CHUNK_BYTES = 64 * 1024
_UPLOAD_SECONDS = 120


class UploadPage:
    def __init__(self, answerer: Answerer) -> None:
        self._answerer = answerer
        self._imports = answerer.services.imports

    async def handle(self, http: web.Request) -> web.Response:
        """Only a file that is taken spends the link, so that a wrong one can be put right."""
        boundary.new_reference()
        t, account = rendering.translator_for(http, self._answerer.courier), ""
        try:
            invitation = await self._imports.invitation(http.match_info["token"])
            if invitation is None:
                return _expired(t)
            patron, t, account = await rendering.visitor(http, self._answerer, invitation.user_id)
            if http.method == "POST":
                return await self._submit(http, t, patron, invitation)
        except Exception as error:  # noqa: BLE001
            status, sentence = await rendering.explained(t, self._answerer.services, error)
            is_too_large = isinstance(error, UnreadableList) and error.cause is Cause.TOO_LARGE
            return _form(t, account, 413 if is_too_large else status, sentence)
        return _form(t, account)

    async def _submit(
        self, http: web.Request, t: Translator, patron: Patron, invitation: Invitation
    ) -> web.Response:
        wanted = await self._imports.read_file(await _uploaded(http))
        lease = await self._imports.begin(patron, len(wanted))
        if not await self._imports.spend(http.match_info["token"]):
            await self._imports.release(lease)
            return _expired(t)
        place = payloads.place_of(self._answerer.courier.slack, invitation)
        self._answerer.start(Route(partial(importing.start, lease, wanted)), Incoming("upload_page", place))
        count = t.plural("It has {count} book to read.", "It has {count} books to read.", len(wanted))
        return rendering.notice(t, t("I have your list"), [count, t("Go back to Slack to see the result.")])


async def _uploaded(http: web.Request) -> bytes:
    """The field `file`. It is read by hand, because every other request is held to a smaller size."""
    if (http.content_length or 0) > _LARGEST_FORM:
        raise UnreadableList(Cause.TOO_LARGE)
    if http.content_type != "multipart/form-data":
        raise UnreadableList(Cause.EMPTY)
    try:
        async with asyncio.timeout(_UPLOAD_SECONDS):
            return await _file_in(http)
    except (ValueError, AssertionError, HttpProcessingError, ConnectionError, TimeoutError):
        raise UploadBrokeOff from None


async def _file_in(http: web.Request) -> bytes:
    form = await http.multipart()
    while isinstance(part := await form.next(), BodyPartReader):
        content = bytearray()
        while not part.at_eof():
            content += await part.read_chunk(_CHUNK_BYTES)
            if http.content.total_bytes > _LARGEST_FORM:
                raise UnreadableList(Cause.TOO_LARGE)
        if part.name == "file":
            return bytes(content)
    raise UnreadableList(Cause.EMPTY)


def _expired(t: Translator) -> web.Response:
    advice = t("It works once, for 30 minutes. Type /library import in Slack to get a new one.")
    return rendering.notice(t, t("This link no longer works"), [advice], 410)


def _form(t: Translator, account: str, status: int = 200, error: str = "") -> web.Response:
    limits = t(
        "A CSV or TSV file of at most {megabytes} MB, with up to {books} books on its to-read shelf.",
        megabytes=MOST_BYTES // 2**20,
        books=t.number(MOST_BOOKS),
    )
    privacy = t("Only the to-read shelf is looked up. The file, with its reviews and notes, is not kept.")
    return rendering.page(
        t,
        "upload.html",
        status,
        heading=t("Import a reading list"),
        account_label=t("The result goes to this Slack account:"),
        account=account,
        warning=t("If that is not you, close this page."),
        error=error,
        file_label=t("Your export from Goodreads, StoryGraph, LibraryThing or BookWyrm"),
        limits=limits,
        submit=t("Upload"),
        notes=[privacy, views.promise(t), *([] if t.setup.has_search else [views.without_search(t)])],
    )
