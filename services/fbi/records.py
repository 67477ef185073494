"""Reads a work's catalogue records, and tells which of them our lender lends."""

import re
from dataclasses import replace

from stdnum import isbn

from model.catalogue import Medium
from model.works import Edition, Kind, SeriesPlace, Work
from services.fbi.fields import field, texts
from services.fbi.isbns import as_isbn13
from services.markup import decoded

DIGITAL_TYPES = {
    "e-bog": (Medium.EBOOK, Kind.BOOK),
    "billedbog (online)": (Medium.EBOOK, Kind.PICTURE_BOOK),
    "billedbog (elektronisk)": (Medium.EBOOK, Kind.PICTURE_BOOK),
    "tegneserie (online)": (Medium.EBOOK, Kind.COMIC),
    "tegneserie (elektronisk)": (Medium.EBOOK, Kind.COMIC),
    "graphic novel (online)": (Medium.EBOOK, Kind.GRAPHIC_NOVEL),
    "graphic novel (elektronisk)": (Medium.EBOOK, Kind.GRAPHIC_NOVEL),
    "lydbog (online)": (Medium.AUDIOBOOK, Kind.BOOK),
    "podcast": (Medium.AUDIOBOOK, Kind.PODCAST),
}
_DIGITAL_CODES = {
    "EBOOKS": (Medium.EBOOK, Kind.BOOK),
    "AUDIO_BOOKS": (Medium.AUDIOBOOK, Kind.BOOK),
    "PODCASTS": (Medium.AUDIOBOOK, Kind.PODCAST),
}
_PRINTED_TYPES = {"bog", "bog stor skrift", "billedbog", "tegneserie", "graphic novel"}
_OVERDRIVE = "eReolen Global"


def work(data: object) -> Work | None:
    """The work, or None for one that did not load."""
    titles = texts(data, "titles.full") + texts(data, "titles.main")
    if not titles:
        return None
    records = field(data, "manifestations.all", list)
    editions = _newest_first([edition for record in records for edition in _editions(record)])
    covers = [edition.cover_url for edition in editions] + [_cover(record) for record in records]
    numbered = [(record, _isbns(record)) for record in records]
    return Work(
        title=decoded(titles[0]),
        authors=tuple(map(decoded, texts(data, "creators", "display"))),
        editions=editions,
        work_id=field(data, "workId", str),
        series=_places(data),
        isbns=frozenset(each for record, isbns in numbered for each in isbns + _publizon_ids(record)),
        pids=frozenset(texts(data, "manifestations.all", "pid")),
        cover_url=next(filter(None, covers), None),
        is_in_print=any(_PRINTED_TYPES.intersection(_type_names(record)) for record in records),
        languages={
            name: language
            for record, isbns in numbered
            for language in texts(record, "languages.main", "isoCode")[:1]
            for name in isbns + texts(record, "pid")
        },
    )


def _places(data: object) -> tuple[SeriesPlace, ...]:
    places = [
        SeriesPlace(decoded(field(series, "title", str)), field(series, "numberInSeries", str) or None)
        for series in field(data, "series", list)
    ]
    return tuple(dict.fromkeys(place for place in places if place.title))


def _newest_first(editions: list[Edition]) -> tuple[Edition, ...]:
    """Several records can describe one edition. The one that Publizon names is believed."""
    by_isbn: dict[str, Edition] = {}
    for edition in sorted(editions, key=lambda each: not each.is_publizon):
        kept = by_isbn.setdefault(edition.isbn, edition)
        if edition.is_quota_free:
            by_isbn[edition.isbn] = replace(kept, is_quota_free=True)
    return tuple(sorted(by_isbn.values(), key=lambda each: -(each.year or 0)))


def _editions(record: object) -> list[Edition]:
    medium_and_kind = _medium_and_kind(record)
    if medium_and_kind is None or not _is_from_our_lender(record):
        return []
    medium, kind = medium_and_kind
    publizon = _publizon_ids(record)
    languages = texts(record, "languages.main", "isoCode")
    is_quota_free = any(field(each, "canAlwaysBeLoaned", bool) for each in field(record, "access", list))
    return [
        Edition(
            isbn=number,
            medium=medium,
            is_publizon=bool(publizon),
            cover_url=_cover(record),
            year=_year(record),
            language=languages[0] if languages else None,
            narrators=_narrators(record) if medium is Medium.AUDIOBOOK else (),
            kind=kind,
            is_quota_free=is_quota_free,
            pid=field(record, "pid", str) or None,
        )
        # An edition's first ISBN can belong to a file that the library has deselected.
        for number in publizon or _isbns(record)
    ]


def _type_names(record: object) -> list[str]:
    return texts(record, "materialTypes", "materialTypeSpecific.display")


def _medium_and_kind(record: object) -> tuple[Medium, Kind] | None:
    codes = texts(record, "materialTypes", "materialTypeGeneral.code")
    named = [DIGITAL_TYPES[name] for name in _type_names(record) if name in DIGITAL_TYPES]
    found = named or [_DIGITAL_CODES[code] for code in codes if code in _DIGITAL_CODES]
    # A comic can be typed as an e-book too, and the narrower type says more.
    return min(found, key=lambda each: each[1] is Kind.BOOK, default=None)


def _is_from_our_lender(record: object) -> bool:
    """Many lendable records name no way in at all, so only a way in that leads elsewhere counts against."""
    if _publizon_ids(record):
        return True
    if _OVERDRIVE in texts(record, "source") or set(texts(record, "accessTypes", "code")) == {"PHYSICAL"}:
        return False
    ways_in = texts(record, "access", "__typename")
    return "Ereol" in ways_in or "AccessUrl" not in ways_in


def _publizon_ids(record: object) -> list[str]:
    return _identifiers(record, "PUBLIZON")


def _isbns(record: object) -> list[str]:
    # What has no type can also be an order number or a bar code.
    untyped = _identifiers(record, "", "NOT_SPECIFIED")
    return _identifiers(record, "ISBN") + [number for number in untyped if isbn.is_valid(number)]


def _identifiers(record: object, *types: str) -> list[str]:
    identifiers = [each for each in field(record, "identifiers", list) if field(each, "type", str) in types]
    return list(filter(None, (as_isbn13(field(each, "value", str)) for each in identifiers)))


def _year(record: object) -> int | None:
    year = re.search(
        r"(?<![0-9])[12][0-9]{3}(?![0-9])", field(record, "edition.publicationYear.display", str)
    )
    return int(year[0]) if year else None


def _narrators(record: object) -> tuple[str, ...]:
    names = [
        decoded(field(person, "display", str))
        for person in field(record, "contributors", list)
        if "indlæser" in texts(person, "roles", "function.singular")
    ]
    return tuple(dict.fromkeys(filter(None, names)))


def _cover(record: object) -> str | None:
    return field(record, "cover.detail", str) or None
