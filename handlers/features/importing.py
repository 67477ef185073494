"""Importing a reading list: looking it up, choosing from it, and adding the choice to the wishlist."""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Sequence
from contextlib import suppress
from functools import partial

from handlers import boundary, buttons
from handlers.buttons import Form
from handlers.features import shelf
from handlers.payloads import unwrap
from handlers.places import AnswerLost
from handlers.request import Request
from handlers.routing import Router
from handlers.slack import SLACK_ERRORS
from handlers.views import import_results as results
from handlers.views import importing as views
from handlers.views import kit, problems
from handlers.views.kit import Screen
from model.imports import Group, Lease, ListedBook
from model.problems import ImportIsGone, OutOfDate
from services.discovery.book_names import Isbn
from services.discovery.importing.wanted import Wanted
from services.upstream import answer_within

log = logging.getLogger(__name__)
router = Router()

_FEWEST_FOR_PROGRESS = 48
_LAST_WORD_SECONDS = 2


@router.on(buttons.IMPORT_COMMAND, command=lambda _: buttons.IMPORT_COMMAND)
async def command(request: Request) -> None:
    if request.text:
        await _import_text(request, request.text)
    else:
        await introduce(request, buttons.ImportList())


@router.click(buttons.ImportList)
async def introduce(request: Request, button: buttons.ImportList) -> None:
    t, latest = request.t, await request.services.imports.latest(request.patron)
    if latest and latest.is_busy:
        await request.show(views.under_way(t, latest))
    else:
        await request.show(views.introduction(t, request.patron, await _upload_page(request), latest))


@router.click(buttons.PasteList, needs_modal=False)
async def ask(request: Request, button: buttons.PasteList) -> None:
    await request.place.open_form(views.paste_form(request.t), button.command())


@router.on(Form.PASTE_LIST)
async def submit(request: Request) -> None:
    await _import_text(request, unwrap(request.typed("book")))


@router.click(buttons.ImportSummary)
async def show_summary(request: Request, button: buttons.ImportSummary) -> None:
    result = await request.services.imports.result(request.patron, button.run)
    await request.show(results.summary(request.t, request.patron, result))


@router.click(buttons.ImportPage)
async def show_group(request: Request, button: buttons.ImportPage) -> None:
    result = await request.services.imports.result(request.patron, button.run)
    page = results.page_of(result, button.group, button.number)
    if button.group is Group.MISSING:
        await request.show(results.missing(request.t, page))
    else:
        live = await request.services.book_lists.named(request.patron, [Isbn(x.isbn) for x in page.books])
        await request.show(results.found(request.t, page, live))


@router.click(buttons.ImportChoose, needs_modal=False)
async def choose(request: Request, button: buttons.ImportChoose) -> None:
    result = await request.services.imports.result(request.patron, button.run)
    await request.place.open_form(results.choice_form(request.t, result, button.start), button.command())


@router.on(Form.CHOOSE_BOOKS)
async def save_choice(request: Request) -> None:
    groups = [buttons.ImportChoose.read(name) for name in request.fields]
    if not groups:
        raise OutOfDate
    result = await request.services.imports.result(request.patron, groups[0].run)
    shown = {book.isbn for group in groups for book in results.checkbox_group(result, group.start)}
    ticked = {isbn for values in request.fields.values() for isbn in values}
    result = await request.services.imports.tick(request.patron, result.run, shown, ticked)
    await request.show(results.summary(request.t, request.patron, result))


@router.click(buttons.ImportAdd)
async def confirm(request: Request, button: buttons.ImportAdd) -> None:
    lease, books = await request.services.imports.confirm(request.patron, button.run)
    job = partial(_add, request, lease, books)
    request.tasks.start(_in_background(request, job, views.adding_stopped(request.t, button.run)))


@router.click(buttons.ImportDiscard)
async def discard(request: Request, button: buttons.ImportDiscard) -> None:
    await request.services.imports.discard(request.patron, button.run)
    await request.show(views.discarded(request.t))


async def start(lease: Lease, wanted: Sequence[Wanted], request: Request) -> None:
    """Look the list up in a task of its own, since that takes longer than any request may."""
    await _show_if_possible(request, views.looking_up(request.t, 0, len(wanted)))
    job = partial(_look_up, request, lease, wanted)
    request.tasks.start(_in_background(request, job, views.cut_short(request.t)))


async def _import_text(request: Request, text: str) -> None:
    wanted = await request.services.imports.read_text(text)
    await start(await request.services.imports.begin(request.patron, len(wanted)), wanted, request)


async def _upload_page(request: Request) -> str | None:
    if not request.t.setup.public_url:
        return None
    token = await request.services.imports.invite(request.place.invitation(""))
    return f"{request.t.setup.public_url}import/{token}"


async def _look_up(request: Request, lease: Lease, wanted: Sequence[Wanted]) -> None:
    progress = _Progress(request, partial(views.looking_up, request.t))
    result = await request.services.imports.look_up(request.patron, lease, wanted, progress.note)
    patron = await request.services.patrons.find(request.patron.user_id)  # The login may have run out.
    await request.show(results.summary(request.t, patron, result))


async def _add(request: Request, lease: Lease, books: Sequence[ListedBook]) -> None:
    await _show_if_possible(request, views.adding(request.t, 0, len(books)))
    progress = _Progress(request, partial(views.adding, request.t))
    added = await request.services.imports.add(request.patron, lease, books, progress.note)
    await request.show(views.added(request.t, added))
    with answer_within(boundary.ANSWER_SECONDS), suppress(*SLACK_ERRORS):
        await shelf.redraw(request)


async def _in_background(request: Request, job: Callable[[], Awaitable[None]], stopped: Screen) -> None:
    """Whatever ends the job early, the patron hears of it, and of how to go on."""
    try:
        await job()
    except asyncio.CancelledError:
        with suppress(TimeoutError):
            async with asyncio.timeout(_LAST_WORD_SECONDS):
                await _show_if_possible(request, stopped)
        raise
    except AnswerLost as error:
        log.warning("Slack did not confirm the result of an import: %s", error)
    except ImportIsGone:
        await _show_if_possible(request, views.cut_short(request.t))
    except Exception as error:  # noqa: BLE001
        await boundary.record(request.services, request.patron.card, error)
        why = kit.say(problems.sentence(request.t, error, boundary.REFERENCE.get()))
        await _show_if_possible(request, why.above(stopped))


async def _show_if_possible(request: Request, screen: Screen) -> None:
    with suppress(AnswerLost):
        await request.show(screen)


class _Progress:
    """Reports after each third of a long list. Slack takes only five answers to a command or a click."""

    def __init__(self, request: Request, view: Callable[[int, int], Screen]) -> None:
        self._request = request
        self._view = view
        self._thirds = 0

    async def note(self, done: int, total: int) -> None:
        thirds = 3 * done // total
        if total >= _FEWEST_FOR_PROGRESS and self._thirds < thirds < 3:
            self._thirds = thirds
            await _show_if_possible(self._request, self._view(done, total))
