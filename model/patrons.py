"""Patrons, their cards and their preferences."""

from dataclasses import dataclass, field
from datetime import datetime

from model.hashing import keyed_hash
from model.loans import Reservation

LEAD_DAYS = (14, 7, 5, 3, 2, 1)


@dataclass(frozen=True)
class Preferences:
    """What a patron has chosen in the settings."""

    language: str | None = None
    loan_reminders: bool = True
    ready_reminders: bool = True
    last_calls: bool = True
    login_reminders: bool = True
    lead_days: tuple[int, ...] = (3, 1)
    quiet_from: int = 21
    quiet_until: int = 8
    email: str = field(default="", repr=False)
    phone: str = field(default="", repr=False)
    contact_unsent: bool = False


@dataclass(frozen=True)
class Card:
    """What a patron borrows on at one lender: a library card, or a login, whose number is its uniqueId."""

    number: str = field(repr=False)
    support_id: str = ""
    blocked: bool = False
    tags: tuple[str, ...] = field(default=(), repr=False)
    lender: str = ""
    is_login: bool = False
    municipality: str | None = field(default=None, repr=False)
    token: str | None = field(default=None, repr=False)  # Kept only where the lender needs it.
    token_expires: datetime | None = None
    # The rest is set once it is linked.
    id: int = 0
    user_id: str = ""
    linked_at: datetime | None = None
    handed_over_at: datetime | None = None  # When a former card's wishlist was copied.
    is_queue_matched: bool = False  # A former lender's reservations have been compared with the new one's.
    seen_at: datetime | None = None  # When its loans were last remembered.
    salt: str = field(default="", repr=False)

    @property
    def last_seen(self) -> datetime | None:
        return self.seen_at or self.linked_at

    def live_token(self, now: datetime) -> str | None:
        return self.token if self.token_expires and now < self.token_expires else None

    def key(self, *parts: object) -> str:
        """An opaque name for a book or a deadline on this card. It survives a change of SECRET_KEY."""
        return keyed_hash(self.salt.encode(), *parts)

    def reservation_key(self, reservation: Reservation) -> str:
        """Names one reservation, so that a choice made for it does not pass to a later one of the book."""
        return self.key(reservation.isbn, reservation.created)

    def offer_key(self, reservation: Reservation) -> str:
        """Names a ready reservation's deadline, which its reminders are about."""
        return self.key("reservation", reservation.isbn, reservation.expires or reservation.created)


@dataclass(frozen=True)
class SlackProfile:
    """What Slack says of a user. It is stored, so that no answer or reminder has to ask first."""

    timezone: str | None = None
    locale: str | None = None
    deactivated: bool = False


@dataclass(frozen=True)
class Patron:
    """A Slack user, whether or not anything is stored about them."""

    user_id: str
    preferences: Preferences = Preferences()
    profile: SlackProfile = SlackProfile()
    card: Card | None = None  # The one that new loans go to.
    is_stored: bool = False
    former_cards: tuple[Card, ...] = ()  # Kept until their loans and reservations have ended.

    @property
    def cards(self) -> tuple[Card, ...]:
        return (self.card, *self.former_cards) if self.card else self.former_cards


@dataclass(frozen=True)
class Invitation:
    """An address of the link page: whose it is, the command to go on with, and where to answer it."""

    user_id: str
    wanted: str = field(repr=False)
    response_url: str | None = field(repr=False)
    replaces: bool
    is_renewal: bool = False


@dataclass(frozen=True)
class PendingLogin:
    """A login that a browser has been sent to. `is_forced` says that single sign-on was ruled out."""

    invitation: Invitation
    link_token: str = field(repr=False)
    is_forced: bool
