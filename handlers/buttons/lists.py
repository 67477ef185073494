"""The buttons that search, and that turn the pages of a list."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Self

from handlers.buttons.base import Button, parts
from model.catalogue import Medium
from model.shelves import Part


@dataclass(frozen=True)
class ListPage(Button):
    action = "list"
    part: Part
    number: int = 1

    def value(self) -> str:
        return f"{self.part}={self.number}"

    @classmethod
    def read(cls, value: str) -> Self:
        part, number = parts(r"(loans|reservations|wishlist|watches)=([0-9]{1,5})", value)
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
        medium, available, free, page, text = parts(
            r"(all|ebook|audiobook)(\+available|)(\+free|) ([1-9][0-9]{0,4})(?: |$)(.*)", value
        )
        return cls(text, None if medium == "all" else Medium(medium), int(page), bool(available), bool(free))
