"""What next? The books that follow one book."""

from collections.abc import Sequence

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, rows, works
from handlers.views.kit import Json, Screen
from services.discovery.suggestions import Row, WhatNext


def what_next(t: Translator, found: WhatNext) -> Screen:
    title = kit.cut(found.work.title, 100)
    author = kit.cut(next(iter(found.work.authors), ""), 100)
    blocks = [
        *_volume(t, found),
        *_group(t, t("More by {author}", author=author), found.by_author, first_number=1),
        *_group(t, t("Similar books"), found.similar, first_number=1 + len(found.by_author)),
    ]
    if not blocks:
        search = kit.button(t("Find a book"), buttons.Search())
        blocks = [*kit.say(t("I have nothing to suggest after this book."), search).blocks]
    has_rows = found.volume_row or found.by_author or found.similar
    gaps = t("Some suggestions or their availability could not be fetched. Try again in a moment.")
    return kit.screen(
        kit.titled(t("What to read after “{title}”", title=title)),
        *blocks,
        kit.context(gaps if found.is_partial else None),
        kit.context(rows.no_returns(t) if has_rows else None),
    )


def _volume(t: Translator, found: WhatNext) -> list[Json | None]:
    volume = found.volume
    if volume is None:
        return []
    heading = t("More in the series") if volume.is_any_order else t("Next in the series")
    place = kit.joined(volume.series, volume.number)
    blocks: list[Json | None] = [kit.header(heading), kit.context(kit.plain(place, 300))]
    if volume.work is None:
        return [*blocks, kit.section(t("The catalogue does not say which book comes next."))]
    if found.has_volume:
        return [*blocks, kit.section(t("You have already borrowed or reserved the next book."))]
    if found.volume_row:
        return [*blocks, *works.row(t, found.volume_row, 0)[1:]]
    return [*blocks, *works.row_to_wait_for(t, volume.work, 0)]


def _group(t: Translator, heading: str, found: Sequence[Row], *, first_number: int) -> list[Json | None]:
    """The heading takes the place of the first row's divider."""
    blocks = [block for number, row in enumerate(found, first_number) for block in works.row(t, row, number)]
    return [kit.header(heading), *blocks[1:]] if blocks else []
