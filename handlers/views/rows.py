"""A book in a few lines, with the buttons that fit its status. Every screen with books is made of these."""

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit
from handlers.views.kit import Json
from model.books import Book, LoanStatus
from model.catalogue import MEDIA, Medium
from model.loans import Receipt, Reservation
from model.refusals import QUOTA_FULL
from model.works import Kind


def title(t: Translator, book: Book) -> str:
    return book.title or t("ISBN {isbn}", isbn=book.isbn)


def medium(t: Translator, kind: Medium) -> str | None:
    return {Medium.EBOOK: t("E-book"), Medium.AUDIOBOOK: t("Audiobook")}.get(kind)


def media(t: Translator, kind: Medium) -> str:
    return {Medium.EBOOK: t("E-books"), Medium.AUDIOBOOK: t("Audiobooks")}.get(kind) or t("Other")


def format_name(t: Translator, book: Book) -> str:
    kinds = {
        Kind.PICTURE_BOOK: t("Picture book"),
        Kind.COMIC: t("Comic"),
        Kind.GRAPHIC_NOVEL: t("Graphic novel"),
        Kind.PODCAST: t("Podcast"),
    }
    return kinds.get(book.kind) or medium(t, book.medium) or t("Unknown format")


def edition(t: Translator, book: Book) -> str:
    """What tells this edition from the others. It stands beside every button that can make a loan."""
    if not book.is_described:
        return medium(t, book.medium) or ""
    language = book.language and (t.name_of_language(book.language) or kit.cut(book.language, 30))
    return kit.joined(
        format_name(t, book),
        str(book.year) if book.year else t("Year unknown"),
        language or t("Language unknown"),
        t("Outside the quota") if book.is_quota_free else None,
    )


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
        case LoanStatus.NOT_LOANABLE if book.refusal and book.refusal.reason in QUOTA_FULL:
            return t("Your quota is used up")
        case LoanStatus.NOT_LOANABLE:
            return t("Cannot be borrowed or reserved just now")
    return t("Availability is unknown just now")


def summary(t: Translator, book: Book, *lines: str | None) -> Json:
    byline = kit.joined(authors(book), edition(t, book))
    promise = t("It will be borrowed for you when it is ready") if book.auto_borrow else None
    return kit.titled(title(t, book), byline, *(lines or (status(t, book), promise)), image=book.cover_url)


def main_button(t: Translator, book: Book, *, with_medium: bool = False) -> Json | None:
    """The one right action. A book that is not described can only be looked at."""

    def label(alone: str, ebook: str, audiobook: str) -> str:
        if not with_medium or book.kind is Kind.PODCAST:
            return alone
        return {Medium.EBOOK: ebook, Medium.AUDIOBOOK: audiobook}.get(book.medium, alone)

    match book.status:
        case LoanStatus.LOANABLE | LoanStatus.READY if book.is_described:
            text = label(t("Borrow"), t("Borrow e-book"), t("Borrow audiobook"))
            return kit.button(text, buttons.Borrow(book.isbn, int(t.now.timestamp())), "primary")
        case LoanStatus.RESERVABLE if book.is_described:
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
    if not book.is_described:
        return [_cancel(t, book)]
    return [
        _cancel(t, book),
        kit.button(t("Borrow it for me when it is ready"), buttons.AutoBorrowOn(book.isbn)),
    ]


def details_button(t: Translator, isbn: str) -> Json:
    return kit.button(t("Details"), buttons.Show(isbn))


def wish_button(t: Translator, book: Book) -> Json:
    if book.on_wishlist:
        return kit.button(t("Remove from wishlist"), buttons.Unwish(book.isbn))
    return kit.button(t("Add to wishlist"), buttons.Wish(book.isbn))


def what_next_button(t: Translator, book: Book) -> Json | None:
    """Only the catalogue can tell what follows a book."""
    return kit.button(t("What next?"), buttons.WhatNext(book.isbn)) if t.setup.has_search else None


def quota_free_button(t: Translator, kind: Medium) -> Json | None:
    """The way on from a full quota."""
    listing = buttons.Results("", kind if kind in MEDIA else None, only_quota_free=True)
    return kit.button(t("Outside my quota"), listing) if t.setup.has_search else None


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
