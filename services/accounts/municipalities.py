"""Whose residents a library lends to. It pays for each loan, so it links no one else."""

import re
from dataclasses import dataclass

# Fanø and Christiansø have no library of their own, and Sydslesvig's number is not a municipality's.
_SERVED_BY = {"756100": {561, 563}, "740000": {400, 411}, "700400": {4}}


@dataclass(frozen=True)
class Municipalities:
    """A set of municipality numbers. None stands for all of them."""

    numbers: frozenset[int] | None

    @classmethod
    def of(cls, setting: str | None, library_code: str) -> "Municipalities":
        """As MUNICIPALITIES says, or else the library's own, where its code names one."""
        if setting:
            return cls(None if setting == "all" else frozenset(map(int, setting.split(","))))
        code = library_code[-6:]
        if code in _SERVED_BY:
            return cls(frozenset(_SERVED_BY[code]))
        own = re.fullmatch(r"7([1-8][0-9]{2})00", code)
        return cls(frozenset({int(own[1])}) if own else None)

    @property
    def own(self) -> str | None:
        """The municipality whose rules are shown to those who have not logged in."""
        return str(min(self.numbers)) if self.numbers else None

    def admit(self, municipality: str | None) -> bool:
        """Whether a resident of it may link. Not every library's system says where people live."""
        if self.numbers is None or municipality is None:
            return True
        return re.fullmatch(r"[0-9]{1,6}", municipality) is not None and int(municipality) in self.numbers
