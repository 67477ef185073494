"""The buttons that ask for help, and those of the staff."""

from dataclasses import dataclass
from typing import Self

from handlers.buttons.base import Button, TextButton, parts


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
        guess_id, support_id = parts(r"([0-9]{1,9})(?: |$)(.*)", value)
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
        return cls(*parts(r"(\S+) (.+)", value))
