"""The buttons that act on one book."""

import re
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from handlers.buttons.base import Button, TextButton, parts

_FRESH_SECONDS = 300
_ISBN = "([0-9A-Za-z-]{1,40})"


@dataclass(frozen=True)
class BookButton(Button):
    isbn: str

    def value(self) -> str:
        return self.isbn

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(parts(rf"{_ISBN}(?::.*)?", value)[0])

    def command(self) -> str:
        return f"/borrow {self.isbn}"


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
        return _is_recent(self.drawn_at, now)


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
        isbn, refused_at = parts(rf"{_ISBN}:([0-9]{{1,12}})", value)
        return cls(isbn, int(refused_at))

    def was_just_refused(self, now: datetime) -> bool:
        return _is_recent(self.refused_at, now)


class WatchWork(TextButton):
    """Its text is the id of a work that has no digital edition."""

    action = "watch_work"

    @classmethod
    def read(cls, value: str) -> Self:
        return cls(parts(r"(\S{1,100})", value)[0])

    def command(self) -> str:
        return f"/borrow {self.text}"


class StopWatching(TextButton):
    """Its text is the name of the watch."""

    action = "stop_watching"


class WhatNext(BookButton):
    action = "what_next"


@dataclass(frozen=True)
class Editions(BookButton):
    """Lists the editions of this book's work."""

    action = "editions"
    page: int = 1

    def value(self) -> str:
        return f"{self.isbn}:{self.page}"

    @classmethod
    def read(cls, value: str) -> Self:
        isbn, page = parts(rf"{_ISBN}:([1-9][0-9]{{0,4}})", value)
        return cls(isbn, int(page))


def _is_recent(seconds: int, now: datetime) -> bool:
    return 0 <= now.timestamp() - seconds < _FRESH_SECONDS
