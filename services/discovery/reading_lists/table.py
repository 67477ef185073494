"""Finds the header in a file's text, and splits what follows into rows."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

from services.discovery.reading_lists.errors import Cause, UnreadableList
from services.discovery.reading_lists.file_kinds import kind_of_text
from services.discovery.reading_lists.layouts import Columns, columns_of

_DELIMITERS = ",;\t|"
_MOST_LINES = 250_000
_MOST_LINES_ABOVE_HEADER = 100
_LONGEST_HEADER = 4_000


class Row(NamedTuple):
    """One record, and the line that it starts on."""

    line: int
    cells: list[str]


@dataclass(frozen=True)
class _Header:
    line: int
    delimiter: str
    width: int
    is_wrapped: bool
    columns: Columns


def read_table(text: str) -> tuple[Columns, Iterator[Row]]:
    """The columns that the file's header names, and the rows below it."""
    if text.count("\n") > _MOST_LINES:
        raise UnreadableList(Cause.TOO_MANY_LINES)
    # One review can pass the default. The limit is the whole process's, so it is never lowered.
    csv.field_size_limit(max(csv.field_size_limit(), 2**31 - 1))
    lines = _lines(text)
    header = _find_header(lines)
    if header is None:
        raise UnreadableList(kind_of_text(text) or Cause.NO_HEADER)
    body = lines[header.line :]
    if header.is_wrapped or _has_wrapped_rows(body, header):
        body = _unwrap(body, header)
    may_be_unquoted = header.columns.has_collections and '"' not in lines[header.line - 1]
    if may_be_unquoted and header.delimiter == "\t" and not _is_quoted(body):
        return header.columns, _unquoted_rows(body, header)
    return header.columns, _rows(body, header)


def _lines(text: str) -> list[str]:
    return [line + "\n" for line in text.split("\n")]


def _split(line: str, delimiter: str) -> list[str]:
    return next(csv.reader([line.rstrip("\n")], delimiter=delimiter, skipinitialspace=True), [])


def _find_header(lines: list[str]) -> _Header | None:
    refusal = None
    written = ((number, line) for number, line in enumerate(lines, 1) if line.strip(_DELIMITERS + ' "\n'))
    for number, line in islice(written, _MOST_LINES_ABOVE_HEADER):
        for delimiter, cells, is_wrapped in _readings(line[:_LONGEST_HEADER]):
            columns = columns_of(cells)
            if isinstance(columns, Columns):
                return _Header(number, delimiter, len(cells), is_wrapped, columns)
            if columns and not refusal:
                refusal = UnreadableList(columns, number)
    # The keys of a JSON export can pass for a header that lacks a column.
    if refusal and kind_of_text("".join(lines[:2])) is not Cause.JSON:
        raise refusal
    return None


def _readings(line: str) -> Iterator[tuple[str, list[str], bool]]:
    """Each way to split a line: its delimiter, its cells, and whether it was wrapped in quotes."""
    for delimiter in _DELIMITERS:
        yield delimiter, _split(line, delimiter), False
    if line.startswith('"'):
        for delimiter in _DELIMITERS:
            inside = _split(line, _outer_delimiter(delimiter))[0]
            yield delimiter, _split(inside, delimiter), True


def _outer_delimiter(delimiter: str) -> str:
    return "," if delimiter == ";" else ";"


def _has_wrapped_rows(body: list[str], header: _Header) -> bool:
    """Danish Excel takes a row with commas as one cell, and quotes it only if it holds a quote itself."""
    start = next((index for index, line in enumerate(body) if line.startswith('"')), len(body))
    reader = csv.reader(body[start:], delimiter=_outer_delimiter(header.delimiter), strict=True)
    try:
        cells = next(reader, [])
    except csv.Error:
        return False
    return "".join(cells).count(header.delimiter) >= header.width // 2


def _unwrap(body: list[str], header: _Header) -> list[str]:
    outer = _outer_delimiter(header.delimiter)
    reader = csv.reader(body, delimiter=outer, strict=True)
    lines: list[str] = []
    try:
        for cells in reader:
            lines += _lines(outer.join(cells).rstrip(outer))
    except csv.Error:
        raise UnreadableList(Cause.BROKEN_QUOTING, header.line + len(lines) + 1) from None
    return lines


def _is_quoted(body: list[str]) -> bool:
    """LibraryThing quotes nothing, so its quotes are text, unless a spreadsheet has saved the file since."""
    reader = csv.reader(body, delimiter="\t", strict=True)
    try:
        return not any("\t" in cell and "\n" in cell for cells in reader for cell in cells)
    except csv.Error:
        return False


def _unquoted_rows(body: list[str], header: _Header) -> Iterator[Row]:
    for number, line in enumerate(body, header.line + 1):
        yield Row(number, [_without_added_quotes(cell) for cell in line.rstrip("\n").split("\t")])


def _without_added_quotes(cell: str) -> str:
    """Doubled quotes inside a pair are a spreadsheet's work, even in a file where other quotes are text."""
    if cell.startswith('"') and cell.endswith('"') and '""' in cell:
        return cell[1:-1].replace('""', '"')
    return cell


def _rows(body: list[str], header: _Header) -> Iterator[Row]:
    reader = csv.reader(body, delimiter=header.delimiter, skipinitialspace=True, strict=True)
    while reader.line_num < len(body):
        start = reader.line_num
        number = header.line + start + 1
        try:
            cells = next(reader)
        except csv.Error:
            # A quote out of place does no harm while its line still has every cell.
            cells = _split(body[start], header.delimiter)
            is_left_open = reader.line_num > start + 1 or body[start].count('"') % 2 == 1
            if is_left_open or len(cells) != header.width:
                raise UnreadableList(Cause.BROKEN_QUOTING, number) from None
        if reader.line_num > start + 1 and any(_holds_rows(cell, header) for cell in cells):
            raise UnreadableList(Cause.BROKEN_QUOTING, number)
        yield Row(number, cells)


def _holds_rows(cell: str, header: _Header) -> bool:
    """Two stray quotes make one well-formed cell of all the books between them."""
    if "\n" not in cell:
        return False
    if header.columns.has_collections:
        return cell.count("\t") >= header.width - 1
    return "to-read" in cell.replace("\n", header.delimiter).split(header.delimiter)
