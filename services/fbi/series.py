"""Works out which volume follows another, from lists that can have holes in them."""

import re
from dataclasses import dataclass, replace
from enum import Enum, auto

from services.fbi import replies
from services.fbi.fields import field, texts

# "4", "Del 4" and "4. del" are whole volumes. "4a", "4.5" and "4-5" are not.
_WHOLE_NUMBER = re.compile(r"(?:[^0-9]*[ .#])?([0-9]{1,6})\.?(?: [^0-9]{2,})?")


class NoVolume(Enum):
    """Why no volume can be named."""

    SERIES_ENDS = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class Member:
    """A work in a series."""

    work_id: str
    number: str | None
    is_any_order: bool = False

    @property
    def position(self) -> int | None:
        match = _WHOLE_NUMBER.fullmatch(self.number or "")
        return int(match[1]) if match else None


@dataclass(frozen=True)
class Series:
    """One of a work's series, with the members that have been fetched."""

    title: str
    size: int
    members: tuple[Member, ...]
    series_id: str = ""
    is_numbered: bool = True
    is_in_same_language: bool = True
    is_popular: bool = False
    is_any_order: bool = False


def page(reply: object) -> list[Series]:
    """Each series of the work in the reply."""
    work = replies.work_data(reply)
    languages = {*texts(work, "mainLanguages", "isoCode"), *texts(work, "mainLanguages", "display")}
    return [
        Series(
            title=field(each, "title", str),
            size=field(each, "hitcount", int),
            members=tuple(_member(member) for member in field(each, "members", list)),
            series_id=field(each, "seriesId", str),
            is_numbered=bool(field(each, "numberInSeries", str)),
            is_in_same_language=not languages.isdisjoint(texts(each, "mainLanguages")),
            is_popular=field(each, "isPopular", bool),
            is_any_order=field(each, "readThisWhenever", bool),
        )
        for each in field(work, "series", list)
        if field(each, "title", str)
    ]


def _member(data: object) -> Member:
    return Member(
        work_id=field(data, "work.workId", str),
        number=field(data, "numberInSeries", str).strip() or None,
        is_any_order=field(data, "readThisWhenever", bool),
    )


def worth_following(listed: list[Series]) -> list[Series]:
    """Those that have a number and the work's language, or come closest. The popular ones are first."""

    def fit(series: Series) -> tuple[bool, bool]:
        return series.is_numbered, series.is_in_same_language

    best = max(map(fit, listed), default=None)
    return sorted((each for each in listed if fit(each) == best), key=lambda each: not each.is_popular)


def extended(series: Series, next_page: list[Series]) -> Series:
    """The series with its members from another page."""
    for each in next_page:
        if (each.series_id, each.title) == (series.series_id, series.title):
            return replace(series, members=series.members + each.members)
    return series


def volume_after(work_id: str, series: Series) -> Member | NoVolume:
    """The next volume. It is named only where no other can lie between."""
    ids = [member.work_id for member in series.members]
    if work_id not in ids:
        return NoVolume.UNKNOWN
    index = ids.index(work_id)
    position = series.members[index].position
    later = [member for member in series.members[index + 1 :] if member.work_id != work_id]
    is_whole = len(ids) >= series.size
    if position is None:
        if not later:
            return NoVolume.SERIES_ENDS if is_whole else NoVolume.UNKNOWN
        return later[0] if series.is_any_order else NoVolume.UNKNOWN

    # A side story can be read at any time, and a translation can share its original's number.
    volumes = [member for member in later if member.position is not None or not member.is_any_order]
    following = [member for member in volumes if member.position != position]
    if following and following[0].position == position + 1:
        return following[0]
    is_highest = all((member.position or 0) <= position for member in series.members)
    if not volumes and is_highest and (is_whole or position >= series.size):
        return NoVolume.SERIES_ENDS
    return NoVolume.UNKNOWN
