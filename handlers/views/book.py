"""One book: its page, and what follows a click on it."""

from handlers.actions import Action
from handlers.views import kit, refusals, rows
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from services import markup
from services.books import Book
from services.lending import Borrowed
from services.offers import Offer
from services.problems import BLOCKED
from services.pubhub import LoanStatus, Medium, Product
from services.reserving import Reserved
from storage.patrons import Card, Preferences

_BLURB = 600
_BORROWABLE = (LoanStatus.LOANABLE, LoanStatus.READY)


def page(t: Voice, offer: Offer, card: Card | None) -> Screen:
    book, product = offer.book, offer.product
    text = markup.paragraphs(product.description_html or "") if product else ""
    note = warning = None
    if card is None:
        buttons = [kit.button(t("Link my library card"), Action.LINK, f"/borrow {book.isbn}", "primary")]
        note = t("Link your library card once, and you can borrow and reserve from Slack.")
    elif card.blocked and book.status in (*_BORROWABLE, LoanStatus.RESERVABLE):
        buttons = [kit.button(t("Link card again"), Action.LINK, f"/borrow {book.isbn}")]
        warning = refusals.meaning(t, BLOCKED)
    elif book.status is LoanStatus.UNKNOWN:
        buttons = []
        note = t(
            "The library gives this book a status that I do not know. "
            "Try again later, or on the library's own site."
        )
    else:
        buttons = list(filter(None, rows.buttons(t, book)))
        if book.status in _BORROWABLE:
            note, warning = rows.no_returns(t), _full_quota(t, offer)
        elif book.status is LoanStatus.NOT_LOANABLE:  # Pubhub gives this one status for all of these.
            note = _full_quota(t, offer) or t(
                "The library may not offer this edition, or may have reached its ceiling for the month."
            )
    if product is None and not book.title:
        warning = t("The book's details cannot be fetched just now. Check the ISBN before you borrow.")
    sample = None if book.receipt or not product else kit.link(t("Sample"), _sample(t, book, product))
    return kit.screen(
        rows.summary(t, book),
        kit.section(kit.plain(text, _BLURB)) if text else None,
        kit.context(kit.plain(_facts(t, offer), 600)),
        kit.section(f"⚠ {warning}") if warning else None,
        kit.actions(*buttons, sample, rows.wish_button(t, book) if card else None),
        kit.context(note),
    )


def borrowed(t: Voice, result: Borrowed) -> Screen:
    book = result.book
    news = (
        t("You have borrowed the book. Enjoy!")
        if result.is_new
        else t("You have already borrowed this book.")
    )
    needs_app = book.medium is Medium.EBOOK and not t.site.reader_url
    hint = t("The download opens in an e-book app that takes Adobe ID, such as Adobe Digital Editions.")
    return _news(t, news, book, hint if needs_app else None)


def reserved(t: Voice, result: Reserved, wishes: Preferences) -> Screen:
    news = t("You are in the queue.") if result.is_new else t("You have already reserved this book.")
    if wishes.ready_reminders:
        return _news(t, news, result.book, t("I will write to you when it is ready."))
    return _news(
        t, news, result.book, t("Reminders about ready reservations are off in `/library settings`.")
    )


def not_reserved(t: Voice, offer: Offer, card: Card | None) -> Screen:
    news = {
        LoanStatus.LOANABLE: t("There is no queue: you can borrow it now."),
        LoanStatus.READY: t("Your reservation is ready."),
        LoanStatus.LOANED: t("You have already borrowed this book."),
    }.get(offer.book.status) or t("This book cannot be reserved just now.")
    return kit.screen(kit.section(news), *page(t, offer, card).blocks)


def cancelled(t: Voice, book: Book | None) -> Screen:
    if book is None:
        return _ended(t)
    news = t("Your reservation is cancelled.")
    again = kit.button(t("Show"), Action.SHOW, book.isbn)
    return kit.screen(kit.section(news), rows.summary(t, book, None), kit.actions(again))


def auto_borrow_chosen(t: Voice, book: Book | None) -> Screen:
    if book is None:
        return _ended(t)
    if book.auto_borrow:
        return _news(t, t("I will borrow it for you, and tell you how it went."), book)
    return _news(t, t("I will leave the borrowing to you."), book)


def wished(t: Voice, book: Book) -> Screen:
    news = t("It is on your wishlist.") if book.on_wishlist else t("It is off your wishlist.")
    return _news(t, news, book, None, rows.wish_button(t, book))


def _news(t: Voice, news: str, book: Book, note: str | None = None, *more: Json) -> Screen:
    buttons = kit.actions(*rows.buttons(t, book), *more)
    return kit.screen(kit.section(f"✓ {news}"), rows.summary(t, book), buttons, kit.context(note))


def _ended(t: Voice) -> Screen:
    reservations = kit.button(t("My reservations"), Action.LIST, "reservations=1")
    return kit.say(t("That reservation has already ended."), reservations)


def _facts(t: Voice, offer: Offer) -> str:
    product, quota, days = offer.product, offer.quota, offer.loan_days
    facts = []
    if product:
        hours, minutes = divmod(product.minutes or 0, 60)
        length = t("{hours} h {minutes} min", hours=hours, minutes=minutes) if product.minutes else None
        facts += [product.format_name, length, product.publisher and kit.cut(product.publisher, 80)]
    facts.append(t.plural("Loan period: {count} day", "Loan period: {count} days", days) if days else None)
    if product and product.is_cost_free:
        facts.append(t("Does not count against your quota"))
    elif quota and quota.limit:
        facts.append(t("Quota used: {usage}", usage=rows.usage(t, quota)))
    return kit.joined(*facts, t("ISBN {isbn}", isbn=offer.book.isbn))


def _full_quota(t: Voice, offer: Offer) -> str | None:
    quota = offer.quota
    if quota and quota.is_full and quota.frees_at and not (offer.product and offer.product.is_cost_free):
        return t("Your quota is used up. A place frees on {day}.", day=t.day(quota.frees_at))
    return None


def _sample(t: Voice, book: Book, product: Product) -> str | None:
    return rows.address(t, book, "i", "identifier", book.isbn) or product.sample_url
