"""What is known of a title, whoever asks."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum


class Medium(Enum):
    """The format in which a book is lent."""

    EBOOK = "ebook"
    AUDIOBOOK = "audiobook"
    UNKNOWN = "unknown"


MEDIA = (Medium.EBOOK, Medium.AUDIOBOOK)


@dataclass(frozen=True)
class Product:
    """One edition, as its lender describes it."""

    isbn: str
    title: str
    authors: tuple[str, ...]
    publisher: str | None
    language: str | None
    medium: Medium
    format_name: str | None
    minutes: int | None
    published: datetime | None
    description_html: str | None
    cover_url: str | None
    thumbnail_url: str | None
    sample_url: str | None
    is_cost_free: bool
