"""A book in a few lines, with the buttons that fit its status. Every screen with books is made of these."""

from urllib.parse import urlencode

from handlers.actions import Action
from handlers.views import kit
from handlers.views.kit import Json
from handlers.voice import Voice
from services.books import Book, Quota
from services.pubhub import LoanStatus, Medium

_BAR = 10


def title(t: Voice, book: Book) -> str:
    return book.title or t("ISBN {isbn}", isbn=book.isbn)


def medium(t: Voice, kind: Medium) -> str | None:
    return {Medium.EBOOK: t("E-book"), Medium.AUDIOBOOK: t("Audiobook")}.get(kind)


def media(t: Voice, kind: Medium) -> str:
    return {Medium.EBOOK: t("E-books"), Medium.AUDIOBOOK: t("Audiobooks")}.get(kind) or t("Other")


def authors(book: Book) -> str:
    return kit.cut(", ".join(book.authors), 100)


def status(t: Voice, book: Book) -> str:
    reservation = book.reservation
    match book.status:
        case LoanStatus.LOANED if book.receipt and book.receipt.expires:
            return t("Yours until {time}", time=t.moment(book.receipt.expires))
        case LoanStatus.LOANED:
            return t("You have borrowed it")
        case LoanStatus.READY if reservation and reservation.expires:
            return t("Ready for you: borrow it by {time}", time=t.moment(reservation.expires))
        case LoanStatus.READY:
            return t("Ready for you to borrow")
        case LoanStatus.RESERVED if reservation and reservation.expected and reservation.expected > t.now:
            return t("Reserved, expected on {day}", day=t.day(reservation.expected))
        case LoanStatus.RESERVED:
            return t("Reserved: you are in the queue")
        case LoanStatus.LOANABLE:
            return t("Available now")
        case LoanStatus.RESERVABLE:
            return t("All copies are out")
        case LoanStatus.NOT_LOANABLE:
            return t("Cannot be borrowed or reserved just now")
    return t("Availability is unknown just now")


def summary(t: Voice, book: Book, *lines: str | None) -> Json:
    byline = kit.joined(authors(book), medium(t, book.medium))
    promise = t("It will be borrowed for you when it is ready") if book.auto_borrow else None
    return kit.titled(title(t, book), byline, *(lines or (status(t, book), promise)), image=book.cover_url)


def main_button(t: Voice, book: Book, *, with_medium: bool = False) -> Json | None:
    """The one right action."""

    def label(alone: str, ebook: str, audiobook: str) -> str:
        return (
            {Medium.EBOOK: ebook, Medium.AUDIOBOOK: audiobook}.get(book.medium, alone)
            if with_medium
            else alone
        )

    match book.status:
        case LoanStatus.LOANABLE | LoanStatus.READY:
            text = label(t("Borrow"), t("Borrow e-book"), t("Borrow audiobook"))
            return kit.button(text, Action.BORROW, f"{book.isbn}:{int(t.now.timestamp())}", "primary")
        case LoanStatus.RESERVABLE:
            text = label(t("Reserve"), t("Reserve e-book"), t("Reserve audiobook"))
            return kit.button(text, Action.RESERVE, book.isbn)
        case LoanStatus.RESERVED if not with_medium:
            return _cancel(t, book)
        case LoanStatus.NOT_LOANABLE:
            return None
    return kit.button(label(t("Show"), t("Show e-book"), t("Show audiobook")), Action.SHOW, book.isbn)


def buttons(t: Voice, book: Book) -> list[Json | None]:
    if book.receipt:
        order = book.receipt.order_number
        label = t("Listen") if book.medium is Medium.AUDIOBOOK else t("Read")
        opener = kit.link(label, order and address(t, book, "o", "orderid", order), "primary")
        return [opener, kit.link(t("Download"), book.receipt.download_url, None if opener else "primary")]
    if book.status is LoanStatus.READY:
        return [main_button(t, book), _cancel(t, book)]
    if book.status is not LoanStatus.RESERVED or not book.reservation:
        return [main_button(t, book)]
    if book.auto_borrow:
        return [_cancel(t, book), kit.button(t("Do not borrow it for me"), Action.AUTO_BORROW_OFF, book.isbn)]
    return [
        _cancel(t, book),
        kit.button(t("Borrow it for me when it is ready"), Action.AUTO_BORROW_ON, book.isbn),
    ]


def wish_button(t: Voice, book: Book) -> Json:
    if book.on_wishlist:
        return kit.button(t("Remove from wishlist"), Action.UNWISH, book.isbn)
    return kit.button(t("Add to wishlist"), Action.WISH, book.isbn)


def address(t: Voice, book: Book, in_player: str, in_reader: str, value: str) -> str | None:
    """Where the book opens. The player and the reader name their parameters differently."""
    base, name = {
        Medium.AUDIOBOOK: (t.site.player_url, in_player),
        Medium.EBOOK: (t.site.reader_url, in_reader),
    }.get(book.medium, (None, ""))
    return base and f"{base}{'&' if '?' in base else '?'}{urlencode({name: value})}"


def usage(t: Voice, quota: Quota) -> str:
    return t("{used} of {limit}", used=quota.used, limit=quota.limit) if quota.limit else str(quota.used)


def bar(t: Voice, quota: Quota) -> str:
    if not quota.limit:
        return t.plural("{count} loan", "{count} loans", quota.used)
    width = min(quota.limit, _BAR)
    filled = min(-(-quota.used * width // quota.limit), width)
    frees = t("A place frees on {day}", day=t.day(quota.frees_at)) if quota.frees_at else ""
    return f"{'■' * filled}{'□' * (width - filled)}  {usage(t, quota)}\n{frees}".rstrip()


def _cancel(t: Voice, book: Book) -> Json:
    button = kit.button(t("Cancel reservation"), Action.CANCEL, book.isbn)
    return kit.asking_first(t, button, t("Cancel the reservation?"), t("You lose your place in the queue."))


def no_returns(t: Voice) -> str:
    return t("A loan cannot be returned early. It ends by itself.")
