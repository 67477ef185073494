"""What each button carries. Messages outlive releases, so an action and its value must always be readable.

A value says what was on screen. It is never an authority: a click acts for whoever clicked.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from enum import StrEnum
from typing import ClassVar, Self

from model.catalogue import Medium
from model.imports import Group
from model.problems import OutOfDate
from model.shelves import Part

MENU = "menu"  # The action of an overflow menu. Each option holds a button's action, a space and its value.
IMPORT_COMMAND = "/library import"
_FRESH_SECONDS = 300


class Form(StrEnum):
    """The ids of the forms."""

    LINK = "link_form"
    SEARCH = "search_form"
    SETTINGS = "settings_form"
    LOOKUP = "lookup_form"
    PASTE_LIST = "paste_list_form"
    CHOOSE_BOOKS = "choose_books_form"


@dataclass(frozen=True)
class Button:
    """A button with no value, and the base of those that have one."""

    action: ClassVar[str]

    def value(self) -> str:
        return ""

    @classmethod
    def read(cls, value: str) -> Self:
        """Raises OutOfDate for a value that this button never had."""
        return cls()

    def command(self) -> str:
        """What to go on with, if the person must link a card first."""
        return ""


@dataclass(frozen=True)
class TextButton(Button):
    text: str = ""

    def value(self) -> str:
        return self.text

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(value)


@dataclass(frozen=True)
class BookButton(Button):
    isbn: str

    def value(self) -> str:
        return self.isbn

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(_parts(r"([0-9A-Za-z-]{1,40})(?::.*)?", value)[0])

    def command(self) -> str:
        return f"/borrow {self.isbn}"


# A book.


class Show(BookButton):
    action = "show"


@dataclass(frozen=True)
class Borrow(BookButton):
    action = "borrow"
    drawn_at: int = 0  # In seconds since 1970.

    def value(self) -> str:
        return f"{self.isbn}:{self.drawn_at}"

    @classmethod
    def read(cls, value: str) -> Self:
        drawn_at = value.partition(":")[2]
        return cls(BookButton.read(value).isbn, int(drawn_at) if re.fullmatch("[0-9]{1,12}", drawn_at) else 0)

    def is_fresh(self, now: datetime) -> bool:
        """Since an older button was drawn, the book may have been borrowed elsewhere."""
        return 0 <= now.timestamp() - self.drawn_at < _FRESH_SECONDS


class Reserve(BookButton):
    action = "reserve"

    def command(self) -> str:
        return f"/reserve {self.isbn}"


class ReserveAnyway(Reserve):
    """Stands under a refusal to lend a book that the lender still calls free."""

    action = "reserve_anyway"


class Cancel(BookButton):
    action = "cancel"


class AutoBorrowOn(BookButton):
    action = "auto_borrow_on"


class AutoBorrowOff(BookButton):
    action = "auto_borrow_off"


class Wish(BookButton):
    action = "wish"


class Unwish(BookButton):
    action = "unwish"


class Share(BookButton):
    action = "share"


class OpenShared(TextButton):
    """On a card that everyone sees. Its text names the book: an ISBN, or an id in the catalogue."""

    action = "open_shared"


@dataclass(frozen=True)
class WatchEdition(BookButton):
    action = "watch"
    refused_at: int = 0  # When a loan was refused for a full quota, in seconds since 1970.

    def value(self) -> str:
        return f"{self.isbn}:{self.refused_at}"

    @classmethod
    def read(cls, value: str) -> Self:
        isbn, refused_at = _parts(r"([0-9A-Za-z-]{1,40}):([0-9]{1,12})", value)
        return cls(isbn, int(refused_at))

    def was_just_refused(self, now: datetime) -> bool:
        return 0 <= now.timestamp() - self.refused_at < _FRESH_SECONDS


class WatchWork(TextButton):
    """Its text is the id of a work that has no digital edition."""

    action = "watch_work"

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(_parts(r"(\S{1,100})", value)[0])

    def command(self) -> str:
        return f"/borrow {self.text}"


class StopWatching(TextButton):
    """Its text is the name of the watch."""

    action = "stop_watching"


class WhatNext(BookButton):
    action = "what_next"


# Lists and search.


@dataclass(frozen=True)
class ListPage(Button):
    action = "list"
    part: Part
    number: int = 1

    def value(self) -> str:
        return f"{self.part}={self.number}"

    @classmethod
    def read(cls, value: str) -> Self:
        part, number = _parts(r"(loans|reservations|wishlist|watches)=([0-9]{1,5})", value)
        return cls(Part(part), int(number))

    def command(self) -> str:
        return f"/library {self.part}"


@dataclass(frozen=True)
class HomePages(Button):
    """The pages of Home to turn to. Home itself keeps the pages that it is on in the same form."""

    action = "home_page"
    pages: Mapping[Part, int] = field(default_factory=dict)

    def value(self) -> str:
        return " ".join(f"{part}={number}" for part, number in self.pages.items())

    @classmethod
    def read(cls, value: str) -> Self:
        found = re.findall(rf"({'|'.join(Part)})=([0-9]{{1,5}})", value)
        return cls({Part(part): int(number) for part, number in found})


class Search(Button):
    action = "search"


@dataclass(frozen=True)
class Results(Button):
    action = "results"
    text: str
    medium: Medium | None = None
    page: int = 1
    only_available: bool = False
    only_quota_free: bool = False

    def value(self) -> str:
        filters = self.medium.value if self.medium else "all"
        filters += "+available" if self.only_available else ""
        filters += "+free" if self.only_quota_free else ""
        return f"{filters} {self.page} {self.text}".rstrip()

    @classmethod
    def read(cls, value: str) -> Self:
        medium, available, free, page, text = _parts(
            r"(all|ebook|audiobook)(\+available|)(\+free|) ([1-9][0-9]{0,4})(?: |$)(.*)", value
        )
        return cls(text, None if medium == "all" else Medium(medium), int(page), bool(available), bool(free))


@dataclass(frozen=True)
class Editions(BookButton):
    """Lists the editions of this book's work."""

    action = "editions"
    page: int = 1

    def value(self) -> str:
        return f"{self.isbn}:{self.page}"

    @classmethod
    def read(cls, value: str) -> Self:
        isbn, page = _parts(r"([0-9A-Za-z-]{1,40}):([1-9][0-9]{0,4})", value)
        return cls(isbn, int(page))


class OpenUrl(Button):
    action = "open_url"


# Importing a reading list.


class PasteList(Button):
    action = "paste_list"

    def command(self) -> str:
        return IMPORT_COMMAND


@dataclass(frozen=True)
class ImportButton(Button):
    run: str

    def value(self) -> str:
        return self.run

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(_parts(r"([0-9a-f]{1,40})", value)[0])

    def command(self) -> str:
        return IMPORT_COMMAND


class ImportSummary(ImportButton):
    action = "import_summary"


class ImportAdd(ImportButton):
    action = "import_add"


class ImportDiscard(ImportButton):
    action = "import_discard"


@dataclass(frozen=True)
class ImportPage(ImportButton):
    action = "import_page"
    group: Group
    number: int = 1

    def value(self) -> str:
        return f"{self.run} {self.group} {self.number}"

    @classmethod
    def read(cls, value: str) -> Self:
        run, group, number = _parts(rf"([0-9a-f]+) ({'|'.join(Group)}) ([0-9]{{1,5}})", value)
        return cls(run, Group(group), int(number))


@dataclass(frozen=True)
class ImportChoose(ImportButton):
    action = "import_choose"
    start: int = 0

    def value(self) -> str:
        return f"{self.run}:{self.start}"

    @classmethod
    def read(cls, value: str) -> Self:
        run, start = _parts(r"([0-9a-f]+):([0-9]{1,5})", value)
        return cls(run, int(start))


# The patron's card and data.


class Link(TextButton):
    """Its text is the command to go on with afterwards."""

    action = "link"

    def command(self) -> str:
        return self.text[:100]


class Unlink(Button):
    action = "unlink"


class KeepCard(Button):
    action = "keep_card"


class Settings(Button):
    action = "settings"


class Language(TextButton):
    action = "language"


@dataclass(frozen=True)
class Export(Button):
    action = "export"
    page: int = 1

    def value(self) -> str:
        return str(self.page)

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(int(value[:4]) if value.isdecimal() else 1)


# Support.


class AskForHelp(TextButton):
    """Its text is the refusal's code."""

    action = "ask_for_help"


class Lookup(TextButton):
    """Its text is a support ID. Without one it opens the form."""

    action = "lookup"


@dataclass(frozen=True)
class LiftLock(Button):
    action = "lift_lock"
    guess_id: int
    support_id: str = ""

    def value(self) -> str:
        return f"{self.guess_id} {self.support_id}".strip()

    @classmethod
    def read(cls, value: str) -> Self:
        guess_id, support_id = _parts(r"([0-9]{1,9})(?: |$)(.*)", value)
        return cls(int(guess_id), support_id)


@dataclass(frozen=True)
class StaffUnlink(Button):
    action = "staff_unlink"
    user_id: str
    support_id: str

    def value(self) -> str:
        return f"{self.user_id} {self.support_id}"

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(*_parts(r"(\S+) (.+)", value))


def _parts(pattern: str, value: str) -> tuple[str, ...]:
    found = re.fullmatch(pattern, value)
    if found is None:
        raise OutOfDate
    return found.groups()
