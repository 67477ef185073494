"""A work's records as FBI lists them, with the untidiness of recorded replies."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from stdnum import isbn

from bot.sandbox.catalogue import CD, DESELECTED, ELSEWHERE, NOTA, OLD_PRINT, OVERDRIVE, Work
from bot.sandbox.lender import EPUB, Title

_GENERAL_CODES = {
    "bog": "BOOKS",
    "lydbog": "AUDIO_BOOKS",
    "podcast": "PODCASTS",
    "tegneserie": "COMICS",
    "graphic novel": "COMICS",
}
_SCHOOLS = ("300101", "300316", "300630")


@dataclass(frozen=True)
class Record:
    """One of FBI's manifestations."""

    pid: str
    material: str
    year: int
    identifiers: tuple[tuple[str | None, str], ...]
    is_online: bool = False
    access: tuple[str, ...] = ("InterLibraryLoan",)
    source: str = "Bibliotekskatalog"
    language: str = "dan"
    title: Title | None = None


def records(work: Work, *, is_digital_only: bool) -> list[Record]:
    """The oldest come first, so the first edition in a reply is the wrong one to lend."""
    listed = [record for title in work.current_titles() for record in _digital(work, title)]
    listed += _elsewhere(work)
    if work.is_in_print and not is_digital_only:
        listed += _physical(work)
    return sorted(listed, key=lambda record: record.year)


def _physical(work: Work) -> list[Record]:
    old_faust, isbn10 = work.faust_of(OLD_PRINT), isbn.to_isbn10(work.old_print_isbn)
    hyphenated = f"{isbn10[:2]}-{isbn10[2:5]}-{isbn10[5:9]}-{isbn10[9]}"
    on_cd = (("ISBN", work.isbn_of(CD)), (None, "Best.nr. 13120"))
    return [
        Record(f"870970-basis:{old_faust}", "bog", 1998, ((None, hyphenated),)),
        *(Record(f"{school}-katalog:{old_faust}", "bog", 1998, ((None, isbn10),)) for school in _SCHOOLS),
        Record(f"870970-basis:{work.faust_of(CD)}", "lydbog (cd)", 2006, on_cd),
        Record(work.pid, "bog", 2012, (("ISBN", work.print_isbn),)),
    ]


def _elsewhere(work: Work) -> list[Record]:
    if not work.elsewhere:
        return []
    faust, identifiers = work.faust_of(ELSEWHERE), (("ISBN", work.isbn_of(ELSEWHERE)),)
    record = Record(
        f"870970-basis:{faust}", "e-bog", 2009, identifiers, is_online=True, access=("AccessUrl",)
    )
    at_overdrive = replace(record, pid=f"150061-ebog:ODN{faust}", source="eReolen Global", language="eng")
    return [{NOTA: record, OVERDRIVE: at_overdrive}[work.elsewhere]]


def _digital(work: Work, title: Title) -> list[Record]:
    bare = Record(
        pid=work.pid_of(title),
        material=work.material_of(title),
        year=title.year,
        identifiers=(("ISBN", title.isbn), ("ISBN", title.isbn)),
        is_online=True,
        access=("Ereol",) if title.is_free else (),
        language=title.language,
        title=title,
    )
    if not work.has_publizon_ids:
        local_pid = bare.pid.replace("870970-basis", "710100-katalog")
        return [bare, replace(bare, pid=local_pid, identifiers=((None, title.isbn),))]
    # The first ISBN belongs to a file that Pubhub does not lend.
    identifiers = (("ISBN", work.isbn_of(DESELECTED)), *bare.identifiers, ("PUBLIZON", title.isbn))
    if title.format_id == EPUB:
        return [replace(bare, identifiers=identifiers, access=("Ereol",), source="eReolen")]
    # Nota lends many of the same audiobooks.
    return [replace(bare, identifiers=identifiers, access=("AccessUrl", "Ereol"), source="Netlydbog")]


def as_json(work: Work, listed: list[Record], cover_of: Callable[[Title], str | None]) -> dict[str, object]:
    """The fields that the bot asks of a work."""
    return {
        "workId": work.work_id,
        "titles": {"full": [work.name], "main": [work.name]},
        "creators": [{"display": work.author}],
        "series": [{"title": title, "numberInSeries": number} for title, number in work.series.items()],
        "manifestations": {"all": [_manifestation(record, cover_of) for record in listed]},
    }


def _manifestation(record: Record, cover_of: Callable[[Title], str | None]) -> dict[str, object]:
    title = record.title
    code = _GENERAL_CODES.get(record.material.partition(" (")[0], "EBOOKS")
    ereol = {"canAlwaysBeLoaned": bool(title and title.is_free)}
    people = {"Sample Editor": "redaktør", title.narrator: "indlæser"} if title and title.narrator else {}
    return {
        "pid": record.pid,
        "source": [record.source],
        "identifiers": [
            {"type": kind, "value": value} if kind else {"value": value} for kind, value in record.identifiers
        ],
        "materialTypes": [
            {"materialTypeGeneral": {"code": code}, "materialTypeSpecific": {"display": record.material}}
        ],
        "accessTypes": [{"code": "ONLINE" if record.is_online else "PHYSICAL"}],
        "access": [{"__typename": way, **(ereol if way == "Ereol" else {})} for way in record.access],
        "edition": {"publicationYear": {"display": str(record.year)}},
        "languages": {"main": [{"isoCode": record.language}]},
        "contributors": [
            {"display": name, "roles": [{"function": {"singular": role}}]} for name, role in people.items()
        ],
        "cover": {"detail": cover_of(title) if title else None},
    }
