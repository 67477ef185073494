"""Biblio's records in the library's own words."""

from collections.abc import Sequence
from datetime import UTC, datetime

from model.catalogue import MEDIA, Medium, Product
from model.loans import Loan, Receipt, Reservation, ReservationStatus
from model.quotas import Period, Quota, Terms
from model.works import Work
from services import biblio, markup

_MEDIA = {
    biblio.MaterialType.EBOOK: Medium.EBOOK,
    biblio.MaterialType.AUDIOBOOK: Medium.AUDIOBOOK,
    biblio.MaterialType.PODCAST: Medium.AUDIOBOOK,
}


def loan(record: biblio.Loan, opens_at: str | None) -> Loan:
    return Loan(
        isbn=record.isbn,
        title=markup.decoded(record.title) or None,
        authors=(_name(record.author),) if record.author else (),
        publisher=markup.decoded(record.publisher) or None,
        medium=_MEDIA.get(record.material_type, Medium.UNKNOWN),
        is_subscription=record.is_quota_free,
        began=record.start,
        receipt=Receipt(record.end, record.id, None, None, opens_at, opens_at, record.last_day, record.start),
    )


def reservation(record: biblio.Reservation) -> Reservation:
    """It has no status of its own: an offer makes it ready."""
    return Reservation(
        book_id=record.id,
        isbn=record.isbn,
        title=None,
        status=ReservationStatus.READY if record.offer_id else ReservationStatus.QUEUED,
        created=record.created_at,
        expires=record.offer_expires_at if record.offer_id else None,
        expected=record.expected_at,
        place=record.queue_position,
    )


def quotas(records: Sequence[biblio.Quota], loans: Sequence[Loan]) -> tuple[Quota, ...]:
    """For the period and at once. Biblio's counters already leave out the free loans."""
    found = []
    for record in records:
        medium = None if record.material_type is None else _MEDIA.get(record.material_type, Medium.UNKNOWN)
        ends = [
            x.expires for x in loans if x.expires and not x.is_subscription and medium in (None, x.medium)
        ]
        found += [
            Quota(medium, record.period_used, record.period_limit, period=_period(record.period)),
            Quota(
                medium,
                record.concurrent_used,
                record.concurrent_limit,
                min(ends, default=None),
                is_at_once=True,
            ),
        ]
    return tuple(found)


def terms(rules: Sequence[biblio.Rules], medium: Medium) -> Terms:
    """The library's rules for one medium."""
    for each in rules:
        if medium in MEDIA and (each.material_type is None or _MEDIA.get(each.material_type) is medium):
            return Terms(
                loan_days=each.loan_days,
                loan_quota=each.concurrent_limit,
                reservation_quota=each.reservation_limit,
                period_quota=each.period_limit,
                period=_period(each.period),
                is_shared=each.material_type is None,
            )
    return Terms()


def product(isbn: str, material: biblio.Material | None, work: Work | None) -> Product | None:
    """The catalogue's title, authors and cover come first, as on the libraries' own sites."""
    edition = next((each for each in work.editions if each.isbn == isbn), None) if work else None
    if material is None and edition is None:
        return None
    material = material or biblio.Material.model_validate({"isbn": isbn, "title": isbn})
    listed = work if edition else None
    year = (edition.year if edition else None) or material.year
    return Product(
        isbn=isbn,
        title=listed.title if listed else markup.decoded(material.title),
        authors=(listed.authors if listed else ()) or tuple(map(_name, material.authors)),
        publisher=markup.decoded(material.publisher) or None,
        language=next(iter(material.languages), edition.language if edition else None),
        medium=_MEDIA.get(material.material_type, edition.medium if edition else Medium.UNKNOWN),
        format_name=None,
        minutes=(material.duration_seconds or 0) // 60 or None,
        published=datetime(year, 7, 1, tzinfo=UTC) if year else None,  # Only the year is known.
        description_html=material.description or None,
        cover_url=edition.cover_url if edition else None,
        thumbnail_url=None,
        sample_url=None,
        is_cost_free=edition.is_quota_free if edition else False,
    )


def _period(period: biblio.Period | None) -> Period:
    return Period(period.months, period.days) if period else Period(months=1)


def _name(last_first: str) -> str:
    parts = markup.decoded(last_first).split(", ")
    return " ".join(reversed(parts)) if len(parts) == 2 else ", ".join(parts)
