"""Remembers for a while whose quota was full, so that a search can say so without asking the lender."""

from collections.abc import Iterable

from cachetools import TTLCache

from model.books import Book, Standing
from model.catalogue import MEDIA, Medium
from model.patrons import Patron
from model.problems import Refused
from model.refusals import QUOTA_FULL
from services.clock import Clock

_KEPT_SECONDS = 1800


class FullQuotas:
    """What this process has seen. It leads only to advice, and never stops a loan."""

    def __init__(self, clock: Clock) -> None:
        self._is_full: TTLCache[tuple[str, Medium], bool] = TTLCache(
            maxsize=10_000, ttl=_KEPT_SECONDS, timer=lambda: clock().timestamp()
        )

    def note_standing(self, patron: Patron, standing: Standing) -> None:
        """Take in the quotas that came with a book's page."""
        if patron.card and standing.quotas:
            is_full = any(quota.is_full for quota in standing.quotas)
            self._is_full[patron.card.support_id, standing.book.medium] = is_full

    def note_refusal(self, patron: Patron, refused: Refused) -> None:
        """Take in a refusal to lend."""
        if patron.card and refused.book and refused.refusal.reason in QUOTA_FULL:
            self._is_full[patron.card.support_id, refused.book.medium] = True

    def note_books(self, patron: Patron, books: Iterable[Book]) -> None:
        """Take in the reasons that a lender gave along with the statuses."""
        for book in books:
            if book.refusal:
                self.note_refusal(patron, Refused(book.refusal, book))

    def of(self, patron: Patron) -> tuple[Medium, ...]:
        """The media in which the patron's quota was full when it was last seen."""
        card = patron.card
        return tuple(medium for medium in MEDIA if card and self._is_full.get((card.support_id, medium)))
