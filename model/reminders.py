"""What a patron is told without having asked."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from model.books import Book
from model.refusals import Refusal


class ReminderKind(StrEnum):
    """In the order in which a message lists them."""

    LAST_CALL = "last_call"
    BORROWED = "borrowed"
    NOT_BORROWED = "not_borrowed"
    READY = "ready"
    LOAN_ENDS = "loan_ends"


@dataclass(frozen=True)
class Reminder:
    kind: ReminderKind
    book: Book
    refusal: Refusal | None = None
    frees_at: datetime | None = None
