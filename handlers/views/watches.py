"""The books that a patron waits for: the buttons that begin a watch, its answers, and its rows."""

from collections.abc import Sequence

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, rows
from handlers.views.kit import Json, Screen
from model.books import Book
from model.shelves import Part
from model.watches import Obstacle, Watch
from model.works import Work


def edition_button(t: Translator, book: Book, *, is_over_quota: bool = False) -> Json:
    refused_at = int(t.now.timestamp()) if is_over_quota else 0
    return kit.button(t("Tell me when I can borrow it"), buttons.WatchEdition(book.isbn, refused_at))


def work_button(t: Translator, work: Work) -> Json | None:
    watch = buttons.WatchWork(kit.cut(work.work_id, 100))
    return kit.button(t("Tell me when I can borrow it"), watch) if work.work_id else None


def list_button(t: Translator, count: int) -> Json | None:
    label = t("Waiting for ({count})", count=count)
    return kit.button(label, buttons.ListPage(Part.WATCHES)) if count else None


def begun(t: Translator, watch: Watch) -> Screen:
    news = t("I will write to you once, when you can borrow it. I will not borrow it for you.")
    note = t("It is listed with your wishlist, and I keep looking for up to a year.")
    if t.setup.lender.needs_live_login and watch.isbn and not watch.wait.until:
        note += " " + t("I can check it only while you are logged in, and a login may last just a day.")
    return kit.screen(
        kit.section(f"✓ {news}"), _summary(t, watch), kit.actions(_stop_button(t, watch)), kit.context(note)
    )


def stopped(t: Translator, watch: Watch | None) -> Screen:
    if watch is None:
        return kit.say(t("You are no longer waiting for that book."))
    news = t("I will not write to you about this book.")
    return kit.screen(kit.section(f"✓ {news}"), rows.summary(t, watch.book, None))


def listed(t: Translator, watches: Sequence[Watch], total: int, place: str) -> list[Json | None]:
    """Some of the patron's watches under their heading. `place` names the list that a click draws again."""
    if not total:
        return [kit.section(t("You are not waiting for any books."))]
    blocks: list[Json | None] = [kit.header(t("Waiting for ({count})", count=total))]
    for number, watch in enumerate(watches):
        details = rows.details_button(t, watch.isbn) if watch.isbn else None
        elements = kit.actions(details, _stop_button(t, watch), block_id=f"{kit.ROW} {place}#watch{number}")
        blocks += [kit.DIVIDER if number else None, _summary(t, watch), elements]
    return blocks


def obstacle_name(t: Translator, obstacle: Obstacle) -> str:
    return {
        Obstacle.QUOTA: t("Waiting for a place in your quota"),
        Obstacle.CEILING: t("Waiting for a new month, as the library has reached its ceiling"),
        Obstacle.NOT_ON_OFFER: t("Waiting for the library to lend this edition"),
        Obstacle.NO_EDITION: t("Waiting for an e-book or audiobook"),
    }[obstacle]


def unconfirmed(t: Translator, obstacle: Obstacle | None) -> str:
    """As much as is known without the patron's login."""
    if obstacle is Obstacle.NO_EDITION:
        news = t("The catalogue now has it as an e-book or audiobook.")
    elif obstacle is Obstacle.CEILING:
        news = t("A new month has begun for the library's ceiling.")
    else:
        news = t("A place in your quota was due to free by now.")
    return f"{news} " + t("Log in to see whether you can borrow it.")


def _summary(t: Translator, watch: Watch) -> Json:
    until = watch.wait.until
    expected = t("Expected on {day}", day=t.day(until)) if until and until > t.now else None
    return rows.summary(t, watch.book, kit.joined(obstacle_name(t, watch.wait.obstacle), expected))


def _stop_button(t: Translator, watch: Watch) -> Json:
    return kit.button(t("Stop waiting"), buttons.StopWatching(watch.name))
