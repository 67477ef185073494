"""What every button has in common, and the ids of the forms."""

import re
from dataclasses import dataclass
from enum import StrEnum
from typing import ClassVar, Self

from model.problems import OutOfDate

MENU = "menu"  # The action of an overflow menu. Each option holds a button's action, a space and its value.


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


class OpenUrl(Button):
    action = "open_url"


def parts(pattern: str, value: str) -> tuple[str, ...]:
    """The groups of a pattern that the whole value must match."""
    found = re.fullmatch(pattern, value)
    if found is None:
        raise OutOfDate
    return found.groups()
