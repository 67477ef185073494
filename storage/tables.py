"""The tables. A `sealed` column is JSON encrypted by the vault; docs/privacy.md says what each holds."""

from datetime import datetime

from sqlalchemy import UniqueConstraint
from sqlmodel import Field, SQLModel

_NO_REUSED_IDS = {"sqlite_autoincrement": True}


class KeyRow(SQLModel, table=True):
    """Recognises the SECRET_KEY that everything is sealed under."""

    __tablename__ = "secret_key"
    id: int = Field(primary_key=True)
    fingerprint: str


class PatronRow(SQLModel, table=True):
    """A Slack user, with their profile and preferences."""

    __tablename__ = "patron"
    user_id: str = Field(primary_key=True)
    timezone: str | None = None
    locale: str | None = None
    deactivated_at: datetime | None = None
    sealed: bytes


class CardRow(SQLModel, table=True):
    """A library card or a login, at one lender. A login's `library_code` names that lender."""

    __tablename__ = "card"
    __table_args__ = (UniqueConstraint("number_hash", "library_code", name="one_holder"), _NO_REUSED_IDS)
    id: int = Field(primary_key=True)
    user_id: str = Field(foreign_key="patron.user_id", ondelete="CASCADE", index=True)
    library_code: str
    number_hash: str
    support_id: str = Field(index=True)
    blocked: bool
    linked_at: datetime
    sealed: bytes
    loans_due_at: datetime
    reservations_due_at: datetime
    next_check_at: datetime = Field(index=True)
    revision: int = 0
    lease: str | None = None
    leased_until: datetime | None = None
    lender: str
    is_login: bool = False
    handed_over_at: datetime | None = None
    is_queue_matched: bool = False
    seen_at: datetime | None = None


class TokenRow(SQLModel, table=True):
    """A login's token, where the lender needs one for every call."""

    __tablename__ = "login_token"
    card_id: int = Field(foreign_key="card.id", ondelete="CASCADE", primary_key=True)
    expires_at: datetime
    sealed: bytes


class WishRow(SQLModel, table=True):
    """A book on a wishlist that the lender does not keep."""

    __tablename__ = "wish"
    __table_args__ = (UniqueConstraint("user_id", "wish_hash", name="one_wish"),)
    id: int = Field(primary_key=True)
    user_id: str = Field(foreign_key="patron.user_id", ondelete="CASCADE")
    wish_hash: str
    at: datetime
    sealed: bytes


class WatchRow(SQLModel, table=True):
    """A book that the patron is to be told of when it can be borrowed."""

    __tablename__ = "watch"
    __table_args__ = (UniqueConstraint("user_id", "watch_hash", name="one_watch"), _NO_REUSED_IDS)
    id: int = Field(primary_key=True)
    user_id: str = Field(foreign_key="patron.user_id", ondelete="CASCADE")
    watch_hash: str
    check_at: datetime
    expires_at: datetime
    sealed: bytes


class TitleCheckRow(SQLModel, table=True):
    """A watched title that was not to be had today."""

    __tablename__ = "title_check"
    title_hash: str = Field(primary_key=True)
    expires_at: datetime


class OfCard(SQLModel):
    """The columns of a row that is deleted with its card."""

    id: int = Field(primary_key=True)
    card_id: int = Field(foreign_key="card.id", ondelete="CASCADE")


class IntentRow(OfCard, table=True):
    """A request for a loan that is about to be sent, or was."""

    __tablename__ = "loan_intent"
    __table_args__ = (UniqueConstraint("card_id", "book", name="one_intent"),)
    book: str
    attempt: str
    automatic: bool
    result: str | None = None
    began_at: datetime
    settle_at: datetime | None = None
    sealed: bytes | None = None


class NoticeRow(OfCard, table=True):
    """One stage of one reminder. Without `sent_at` it is claimed, and may or may not be in Slack."""

    __tablename__ = "notice"
    __table_args__ = (UniqueConstraint("card_id", "subject", "stage", name="one_notice"),)
    subject: str | None
    stage: int
    kind: str
    message: str
    claimed_at: datetime
    sent_at: datetime | None = None
    matters_until: datetime


class AutoBorrowRow(OfCard, table=True):
    """A reservation that is to be borrowed when it is ready."""

    __tablename__ = "auto_borrow"
    __table_args__ = (UniqueConstraint("card_id", "reservation", name="one_auto_borrow"),)
    reservation: str
    sealed: bytes


class RememberedRow(OfCard, table=True):
    """A loan or a reservation as it was last seen."""

    __tablename__ = "remembered"
    __table_args__ = (UniqueConstraint("card_id", "list_name", "book", name="one_memory"),)
    list_name: str
    book: str
    seen_at: datetime
    expires_at: datetime
    sealed: bytes


class RefusalRow(OfCard, table=True):
    """The latest refusal with one code on one card."""

    __tablename__ = "refusal"
    __table_args__ = (UniqueConstraint("card_id", "code", name="one_refusal"),)
    code: str
    at: datetime
    help_asked_at: datetime | None = None


class GuessRow(SQLModel, table=True):
    """An attempt at a PIN that is wrong or still unanswered."""

    __tablename__ = "pin_guess"
    __table_args__ = (_NO_REUSED_IDS,)
    id: int = Field(primary_key=True)
    user_hash: str = Field(index=True)
    number_hash: str | None = Field(index=True)
    at: datetime
    locks_user_until: datetime | None = None
    locks_card_until: datetime | None = None
    sealed: bytes


class ShortLived(SQLModel):
    """The columns of a row that a token opens for a few minutes."""

    id: int = Field(primary_key=True)
    token_hash: str = Field(unique=True)
    user_id: str
    expires_at: datetime
    sealed: bytes


class InvitationRow(ShortLived, table=True):
    """An unspent address of the link page."""

    __tablename__ = "invitation"


class PendingLoginRow(ShortLived, table=True):
    """A login that a browser has not come back from."""

    __tablename__ = "pending_login"


class UploadLinkRow(ShortLived, table=True):
    """An unspent address of the upload page."""

    __tablename__ = "upload_link"


class ListImportRow(SQLModel, table=True):
    """A reading list that is being looked up, or whose result waits for the patron's choice."""

    __tablename__ = "list_import"
    user_id: str = Field(primary_key=True)
    card_id: int = Field(foreign_key="card.id", ondelete="CASCADE")
    run: str
    lease: str | None = None
    busy_until: datetime | None = None
    done: int
    total: int
    expires_at: datetime
    sealed: bytes | None = None


class AuditRow(SQLModel, table=True):
    """One entry in the staff log."""

    __tablename__ = "audit"
    id: int = Field(primary_key=True)
    staff_id: str = Field(index=True)
    action: str
    support_id: str | None
    at: datetime


class TallyRow(SQLModel, table=True):
    """One anonymous count for one month."""

    __tablename__ = "tally"
    month: str = Field(primary_key=True)
    name: str = Field(primary_key=True)
    total: int


class IncidentRow(SQLModel, table=True):
    """Trouble that is going on."""

    __tablename__ = "incident"
    kind: str = Field(primary_key=True)
    code: str
    since: datetime
    announced: bool = False
    over: bool = False


class EventRow(SQLModel, table=True):
    """An event that Slack has delivered."""

    __tablename__ = "seen_event"
    event_id: str = Field(primary_key=True)
    at: datetime
