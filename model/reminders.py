"""What a patron is told without having asked."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from model.books import Book
from model.refusals import Refusal
from model.watches import Obstacle


class ReminderKind(StrEnum):
    """In the order in which a message lists them."""

    LAST_CALL = "last_call"
    BORROWED = "borrowed"
    NOT_BORROWED = "not_borrowed"
    RESERVED = "reserved"
    NOT_RESERVED = "not_reserved"
    READY = "ready"
    LOAN_ENDS = "loan_ends"
    CAN_BORROW = "can_borrow"  # A book that the patron waits for.
    CAN_RESERVE = "can_reserve"
    WAIT_OVER = "wait_over"  # As far as can be told without a live login.
    LEFT_BEHIND = "left_behind"  # A reservation did not move to the library's new lender.
    LOG_IN = "log_in"  # A reservation cannot be watched.
    SWITCHED = "switched"  # The library has a new lender, which takes only the login.


@dataclass(frozen=True)
class Reminder:
    """One piece of news in a message to a patron."""

    kind: ReminderKind
    book: Book | None  # None when it asks for a login.
    refusal: Refusal | None = None
    frees_at: datetime | None = None
    waited_for: Obstacle | None = None
