"""The buttons of a reading list's import."""

from dataclasses import dataclass
from typing import Self

from handlers.buttons.base import Button, parts
from model.imports import Group

IMPORT_COMMAND = "/library import"


class ImportList(Button):
    action = "import_list"

    def command(self) -> str:
        return IMPORT_COMMAND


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
        return cls(parts(r"([0-9a-f]{1,40})", value)[0])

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
        run, group, number = parts(rf"([0-9a-f]+) ({'|'.join(Group)}) ([0-9]{{1,5}})", value)
        return cls(run, Group(group), int(number))


@dataclass(frozen=True)
class ImportChoose(ImportButton):
    action = "import_choose"
    start: int = 0

    def value(self) -> str:
        return f"{self.run}:{self.start}"

    @classmethod
    def read(cls, value: str) -> Self:
        run, start = parts(r"([0-9a-f]+):([0-9]{1,5})", value)
        return cls(run, int(start))
