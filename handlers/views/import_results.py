"""The result of an import: a summary, each group a page at a time, and the form for choosing."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import N_, Translator
from handlers.views import importing, kit, rows, works
from handlers.views.kit import Json, Screen
from model.imports import Finding, Group, ListedBook, ListImport
from model.patrons import Patron
from model.problems import OutOfDate
from services.discovery.book_lists import NamedList

_IN_SUMMARY = 5
_FOUND_PER_PAGE = 6
_MISSING_PER_PAGE = 40
_LINES_PER_BLOCK = 10
_IN_A_CHECKBOX_GROUP = 10  # Slack's limit.
_IN_A_FORM = 100
_GROUPS = {
    Group.NOW: N_("Can be borrowed now"),
    Group.QUEUE: N_("Has a queue"),
    Group.OTHER: N_("Also found"),
    Group.MISSING: N_("Not found"),
}
_FINDINGS = {
    Finding.AVAILABLE: N_("Available now"),
    Finding.QUEUED: N_("Has a queue"),
    Finding.BORROWED: N_("You have borrowed it"),
    Finding.NOT_NOW: N_("Cannot be borrowed or reserved just now"),
    Finding.STATUS_UNKNOWN: N_("Availability is unknown just now"),
    Finding.ONLY_ELSEWHERE: N_("No e-book or audiobook to lend"),
    Finding.NOT_FOUND: N_("Not in the catalogue"),
    Finding.NEEDS_SEARCH: N_("Cannot be found without search"),
    Finding.NOT_LOOKED_UP: N_("Could not be looked up just now"),
    Finding.UNREADABLE: N_("Not a title, a valid ISBN or a link to a book"),
}


@dataclass(frozen=True)
class GroupPage:
    run: str
    group: Group
    name: str  # Not yet translated.
    count: int
    books: Sequence[ListedBook]
    number: int
    last: int


def page_of(result: ListImport, group: Group, number: int) -> GroupPage:
    books = result.in_group(group)
    size = _MISSING_PER_PAGE if group is Group.MISSING else _FOUND_PER_PAGE
    last = max(math.ceil(len(books) / size), 1)
    number = min(max(number, 1), last)
    shown = books[(number - 1) * size : number * size]
    return GroupPage(result.run, group, _group_name(result, group), len(books), shown, number, last)


def finding_name(t: Translator, finding: Finding) -> str:
    return t(_FINDINGS[finding])


def summary(t: Translator, patron: Patron, result: ListImport) -> Screen:
    """The first few of each group, and the way to the wishlist."""
    blocks: list[Json | None] = []
    for group in Group:
        if books := result.in_group(group):
            heading = _heading(t, _group_name(result, group), len(books))
            blocks += [kit.section(heading), _lines(t, books[:_IN_SUMMARY])]
            label = t("Show all {count}", count=len(books)) if len(books) > _IN_SUMMARY else t("Show")
            if group is not Group.MISSING or len(books) > _IN_SUMMARY:
                blocks.append(kit.actions(kit.button(label, buttons.ImportPage(result.run, group))))
    count = len(result.books)
    return kit.screen(
        kit.header(t.plural("{count} book on your list", "{count} books on your list", count)),
        *blocks,
        kit.DIVIDER,
        *_caveats(t, patron, result),
        *_way_to_wishlist(t, result),
    )


def found(t: Translator, page: GroupPage, live: NamedList) -> Screen:
    """Ordinary rows, with each book's status as it is now."""
    editions = {entry.name.spelling: entry.books for entry in live.entries}
    blocks: list[Json | None] = []
    for number, book in enumerate(page.books):
        if editions.get(book.isbn):
            blocks += works.row(t, editions[book.isbn], number)
        else:
            blocks += [kit.DIVIDER, kit.titled(_title(t, book), book.author, t(_FINDINGS[book.finding]))]
        if book.is_doubtful:
            blocks.append(kit.context(kit.plain(f"⚠ {_doubt(t, book)}")))
    return _paged(t, page, *blocks, kit.context(rows.no_returns(t)))


def missing(t: Translator, page: GroupPage) -> Screen:
    starts = range(0, len(page.books), _LINES_PER_BLOCK)
    return _paged(t, page, *(_lines(t, page.books[start : start + _LINES_PER_BLOCK]) for start in starts))


def checkbox_group(result: ListImport, start: int) -> list[ListedBook]:
    return result.choices[start : start + _IN_A_CHECKBOX_GROUP]


def choice_form(t: Translator, result: ListImport, start: int) -> Json:
    """Each field is named for its import and its first book, since one with no ticks says nothing else."""
    end = min(start + _IN_A_FORM, len(result.choices))
    if start >= end:
        raise OutOfDate
    fields = []
    for first in range(start, end, _IN_A_CHECKBOX_GROUP):
        books = checkbox_group(result, first)
        boxes = kit.checkboxes(
            {book.isbn: _name(t, book) for book in books},
            [book.isbn for book in books if book.is_ticked],
            {book.isbn: _doubt(t, book) if book.is_doubtful else _facts(t, book) for book in books},
        )
        name = buttons.ImportChoose(result.run, first).value()
        label = t("Books {first}–{last}", first=first + 1, last=first + len(books))
        fields.append(kit.field(name, label, boxes, optional=True))
    advice = t("Tick the books that you want on your wishlist. You confirm afterwards.")
    return kit.form(t, Form.CHOOSE_BOOKS, t("Choose books"), t("Save"), kit.section(advice), *fields)


def _caveats(t: Translator, patron: Patron, result: ListImport) -> list[Json]:
    findings = {book.finding for book in result.books}
    lapsed = importing.lapsed_login(t, patron) if Finding.STATUS_UNKNOWN in findings else []
    notes = []
    if Finding.NEEDS_SEARCH in findings:
        notes.append(importing.without_search(t))
    if Finding.NOT_LOOKED_UP in findings or (Finding.STATUS_UNKNOWN in findings and not lapsed):
        notes.append(t("Some books could not be checked just now. Import the list again later."))
    return [*(kit.section(f"⚠ {note}") for note in notes), *lapsed]


def _way_to_wishlist(t: Translator, result: ListImport) -> list[Json | None]:
    ticked, choices = len(result.ticked), result.choices
    doubtful = sum(book.is_doubtful and not book.is_ticked for book in choices)
    wished = sum(book.is_wished for book in result.books)
    sentences = []
    if choices:
        sentences.append(
            t.plural(
                "{count} book is ticked for your wishlist.",
                "{count} books are ticked for your wishlist.",
                ticked,
            )
        )
    if doubtful:
        sentences.append(
            t.plural(
                "{count} doubtful match, marked ⚠, is not ticked.",
                "{count} doubtful matches, marked ⚠, are not ticked.",
                doubtful,
            )
        )
    if wished:
        sentences.append(
            t.plural("{count} is on your wishlist already.", "{count} are on your wishlist already.", wished)
        )
    add = kit.button(t("Add {count} to wishlist", count=ticked), buttons.ImportAdd(result.run), "primary")
    forget = kit.button(t("Forget the list"), buttons.ImportDiscard(result.run))
    return [
        kit.section(" ".join(sentences)) if sentences else None,
        kit.actions(add if ticked else None, *_choice_buttons(t, result.run, len(choices)), forget),
        kit.context(t("Nothing has been borrowed or reserved. This result is kept for an hour.")),
    ]


def _choice_buttons(t: Translator, run: str, count: int) -> list[Json]:
    if 0 < count <= _IN_A_FORM:
        return [kit.button(t("Choose books"), buttons.ImportChoose(run))]
    return [
        kit.button(
            t("Choose {first}–{last}", first=start + 1, last=min(start + _IN_A_FORM, count)),
            buttons.ImportChoose(run, start),
        )
        for start in range(0, count, _IN_A_FORM)
    ]


def _paged(t: Translator, page: GroupPage, *blocks: Json | None) -> Screen:
    return kit.screen(
        kit.section(_heading(t, page.name, page.count)),
        *blocks,
        *kit.pager(t, page.number, page.last, lambda to: buttons.ImportPage(page.run, page.group, to)),
        kit.actions(kit.button(t("Back to the result"), buttons.ImportSummary(page.run))),
    )


def _group_name(result: ListImport, group: Group) -> str:
    is_first = not (result.in_group(Group.NOW) or result.in_group(Group.QUEUE))
    return N_("Found") if group is Group.OTHER and is_first else _GROUPS[group]


def _heading(t: Translator, name: str, count: int) -> str:
    return f"*{t(name)} ({count})*"


def _lines(t: Translator, books: Sequence[ListedBook]) -> Json:
    return kit.section(kit.plain("\n".join(f"• {_line(t, book)}" for book in books)))


def _line(t: Translator, book: ListedBook) -> str:
    is_said_by_heading = book.finding in (Finding.AVAILABLE, Finding.QUEUED, Finding.NOT_FOUND)
    return kit.joined(
        kit.cut(_name(t, book), 100),
        rows.medium(t, book.medium),
        None if is_said_by_heading else t(_FINDINGS[book.finding]),
        kit.cut(_doubt(t, book), 100) if book.is_doubtful else None,
    )


def _name(t: Translator, book: ListedBook) -> str:
    if not book.isbn:
        return book.listed_as or t("Number {position} on the list", position=book.position)
    name = " – ".join(filter(None, (_title(t, book), book.author)))
    return " ".join((f"⚠ {name}" if book.is_doubtful else name).split())


def _title(t: Translator, book: ListedBook) -> str:
    return book.title or t("ISBN {isbn}", isbn=book.isbn)


def _facts(t: Translator, book: ListedBook) -> str:
    return kit.joined(rows.medium(t, book.medium), t(_FINDINGS[book.finding]))


def _doubt(t: Translator, book: ListedBook) -> str:
    return t("Doubtful: your list says “{words}”", words=book.listed_as)
