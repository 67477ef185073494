"""A patron's wish to be told when a book can be borrowed, where there is no queue to join."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta
from enum import StrEnum

from model.books import Book
from model.catalogue import Medium
from model.refusals import Reason

MOST_WATCHES = 50
WATCHED_FOR = timedelta(days=365)


class Obstacle(StrEnum):
    """Why the answer is "not now"."""

    QUOTA = "quota"
    CEILING = "ceiling"
    NOT_ON_OFFER = "not_on_offer"
    NO_EDITION = "no_edition"


# The refusals that can be waited out.
OBSTACLES = {
    Reason.LOAN_QUOTA_FULL: Obstacle.QUOTA,
    Reason.PERIOD_QUOTA_FULL: Obstacle.QUOTA,
    Reason.FREE_LOAN_QUOTA_FULL: Obstacle.QUOTA,
    Reason.CEILING_REACHED: Obstacle.CEILING,
    Reason.NOT_LICENSED: Obstacle.NOT_ON_OFFER,
    Reason.UNAVAILABLE: Obstacle.NOT_ON_OFFER,
}


@dataclass(frozen=True)
class Wait:
    """An obstacle, and when it is due to end if that is known."""

    obstacle: Obstacle
    until: datetime | None = None


@dataclass(frozen=True)
class Watch:
    """One book that one patron waits for: an edition, or a work until it has one."""

    name: str = field(repr=False)  # The ISBN or the work id that it was begun with.
    wait: Wait
    title: str | None = field(repr=False)
    authors: tuple[str, ...] = field(repr=False)
    isbn: str | None = field(default=None, repr=False)
    medium: Medium = Medium.UNKNOWN
    editions: tuple[str, ...] = field(default=(), repr=False)  # A loan of any of these ends it too.
    # The rest is set once it is stored.
    id: int = 0
    check_at: datetime | None = None

    @property
    def book(self) -> Book:
        return Book(self.isbn or "", title=self.title, authors=self.authors, medium=self.medium)

    def is_ended_by(self, isbn: str) -> bool:
        """Whether a loan of this edition leaves nothing to wait for."""
        return isbn == self.isbn or isbn in self.editions
