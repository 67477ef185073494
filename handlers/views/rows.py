"""A book in a few lines, with the buttons that fit its status. Every screen with books is made of these."""

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit
from handlers.views.kit import Json
from model.books import Book, LoanStatus
from model.catalogue import Medium
from model.loans import Receipt, Reservation
from model.refusals import Reason

_QUOTA_FULL = (Reason.LOAN_QUOTA_FULL, Reason.PERIOD_QUOTA_FULL)


def title(t: Translator, book: Book) -> str:
    return book.title or t("ISBN {isbn}", isbn=book.isbn)


def medium(t: Translator, kind: Medium) -> str | None:
    return {Medium.EBOOK: t("E-book"), Medium.AUDIOBOOK: t("Audiobook")}.get(kind)


def media(t: Translator, kind: Medium) -> str:
    return {Medium.EBOOK: t("E-books"), Medium.AUDIOBOOK: t("Audiobooks")}.get(kind) or t("Other")


def authors(book: Book) -> str:
    return kit.cut(", ".join(book.authors), 100)


def status(t: Translator, book: Book) -> str:
    reservation = book.reservation
    match book.status:
        case _ if book.is_left_behind:
            return t("Reserved in the library's old system, where it can no longer be borrowed")
        case LoanStatus.LOANED if book.receipt and book.receipt.last_day:
            return t("Yours up to and including {day}", day=t.calendar_day(book.receipt.last_day))
        case LoanStatus.LOANED if book.receipt and book.receipt.expires:
            return t("Yours until {time}", time=t.moment(book.receipt.expires))
        case LoanStatus.LOANED:
            return t("You have borrowed it")
        case LoanStatus.READY if reservation and reservation.expires:
            return t("Ready for you: borrow it by {time}", time=t.moment(reservation.expires))
        case LoanStatus.READY:
            return t("Ready for you to borrow")
        case LoanStatus.RESERVED if reservation:
            return _in_queue(t, reservation)
        case LoanStatus.RESERVED:
            return t("Reserved: you are in the queue")
        case LoanStatus.LOANABLE:
            return t("Available now")
        case LoanStatus.RESERVABLE:
            return t("All copies are out")
        case LoanStatus.NOT_LOANABLE if book.refusal and book.refusal.reason in _QUOTA_FULL:
            return t("Your quota is used up")
        case LoanStatus.NOT_LOANABLE:
            return t("Cannot be borrowed or reserved just now")
    return t("Availability is unknown just now")


def summary(t: Translator, book: Book, *lines: str | None) -> Json:
    byline = kit.joined(authors(book), medium(t, book.medium))
    promise = t("It will be borrowed for you when it is ready") if book.auto_borrow else None
    return kit.titled(title(t, book), byline, *(lines or (status(t, book), promise)), image=book.cover_url)


def main_button(t: Translator, book: Book, *, with_medium: bool = False) -> Json | None:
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
            return kit.button(text, buttons.Borrow(book.isbn, int(t.now.timestamp())), "primary")
        case LoanStatus.RESERVABLE:
            text = label(t("Reserve"), t("Reserve e-book"), t("Reserve audiobook"))
            return kit.button(text, buttons.Reserve(book.isbn))
        case LoanStatus.RESERVED if not with_medium:
            return _cancel(t, book)
        case LoanStatus.NOT_LOANABLE:
            return None
    return kit.button(label(t("Show"), t("Show e-book"), t("Show audiobook")), buttons.Show(book.isbn))


def actions_for(t: Translator, book: Book) -> list[Json | None]:
    """Every button that fits the book's status."""
    if book.receipt:
        opener = _opener(t, book.medium, book.receipt)
        return [opener, kit.link(t("Download"), book.receipt.download_url, None if opener else "primary")]
    if book.is_left_behind:
        return [kit.button(t("Show"), buttons.Show(book.isbn)), _cancel(t, book)]
    if book.status is LoanStatus.READY:
        return [main_button(t, book), _cancel(t, book)]
    if book.status is not LoanStatus.RESERVED or not book.reservation:
        return [main_button(t, book)]
    if book.auto_borrow:
        return [_cancel(t, book), kit.button(t("Do not borrow it for me"), buttons.AutoBorrowOff(book.isbn))]
    return [
        _cancel(t, book),
        kit.button(t("Borrow it for me when it is ready"), buttons.AutoBorrowOn(book.isbn)),
    ]


def wish_button(t: Translator, book: Book) -> Json:
    if book.on_wishlist:
        return kit.button(t("Remove from wishlist"), buttons.Unwish(book.isbn))
    return kit.button(t("Add to wishlist"), buttons.Wish(book.isbn))


def _in_queue(t: Translator, reservation: Reservation) -> str:
    place = t("Number {place} in the queue", place=reservation.place) if reservation.place else None
    if reservation.expected and reservation.expected > t.now:
        return kit.joined(t("Reserved, expected on {day}", day=t.day(reservation.expected)), place)
    return kit.joined(t("Reserved"), place) if place else t("Reserved: you are in the queue")


def _opener(t: Translator, medium: Medium, receipt: Receipt) -> Json | None:
    if medium is Medium.AUDIOBOOK:
        return kit.link(t("Listen"), receipt.player_url, "primary")
    return kit.link(t("Read"), receipt.reader_url, "primary") if medium is Medium.EBOOK else None


def _cancel(t: Translator, book: Book) -> Json:
    button = kit.button(t("Cancel reservation"), buttons.Cancel(book.isbn))
    return kit.asking_first(t, button, t("Cancel the reservation?"), t("You lose your place in the queue."))


def no_returns(t: Translator) -> str:
    return t("A loan cannot be returned early. It ends by itself.")
