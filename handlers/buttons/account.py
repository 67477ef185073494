"""The buttons for the patron's card, settings and data."""

from dataclasses import dataclass
from typing import Self

from handlers.buttons.base import Button, TextButton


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
