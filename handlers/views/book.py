"""One book: its page, and what follows a click on it."""

from datetime import datetime

from handlers import buttons
from handlers.translator import Translator
from handlers.views import kit, linking, quotas, refusals, rows, sharing, watches, works
from handlers.views.kit import Json, Screen
from model.books import Book, LoanStatus, Standing
from model.catalogue import Medium
from model.patrons import Card, Preferences
from model.refusals import BLOCKED, QUOTA_FULL
from model.shelves import Part
from model.watches import OBSTACLES
from services import markup
from services.circulation.lending import Borrowed
from services.circulation.reserving import Reserved
from services.discovery.book_pages import BookPage

_BLURB = 600
_BORROWABLE = (LoanStatus.LOANABLE, LoanStatus.READY)


def page(t: Translator, found: BookPage, card: Card | None, *, can_share: bool = False) -> Screen:
    standing = found.standing
    book, product = standing.book, standing.product
    text = markup.paragraphs(product.description_html or "") if product else ""
    note = warning = None
    if card is None or (standing.needs_login and not book.receipt):
        elements = [linking.link_button(t, f"/borrow {book.isbn}")]
        note = linking.lapsed(t) if card else linking.needed(t)
    elif card.blocked and book.status in (*_BORROWABLE, LoanStatus.RESERVABLE):
        elements = [kit.button(t("Link card again"), buttons.Link(f"/borrow {book.isbn}"))]
        warning = refusals.meaning(t, BLOCKED)
    elif book.refusal:
        warning = refusals.meaning(t, book.refusal, standing.frees_at or _frees_at(standing))
        elements = list(filter(None, refusals.next_steps(t, book.refusal, None, has_card=False)))
    elif book.status is LoanStatus.UNKNOWN:
        elements = []
        note = t(
            "The library gives this book a status that I do not know. "
            "Try again later, or on the library's own site."
        )
    elif not book.is_described and book.status in (*_BORROWABLE, LoanStatus.RESERVABLE):
        elements = [kit.button(t("Try again"), buttons.Show(book.isbn))]
    else:
        elements = list(filter(None, rows.actions_for(t, book)))
        if book.status in _BORROWABLE:
            note, warning = rows.no_returns(t), _full_quota(t, standing)
        elif book.status is LoanStatus.NOT_LOANABLE:  # One status stands for all of these.
            note = _full_quota(t, standing) or t(
                "The library may not offer this edition, or may have reached its ceiling for the month."
            )
    if not (book.is_described or book.receipt):
        warning = t("The book's details cannot be fetched just now, so I cannot say what you would borrow.")
    is_refused = book.refusal is not None and book.refusal.reason in QUOTA_FULL
    is_stopped = is_refused or (_full_quota(t, standing) and book.status is not LoanStatus.LOANED)
    instead = rows.quota_free_button(t, book.medium) if is_stopped else None
    is_hidden = standing.needs_login and book.status is LoanStatus.UNKNOWN
    watch = watches.edition_button(t, book) if _can_be_waited_for(t, standing, card) else None
    about = kit.joined(works.narrated_by(t, found.work, book), works.in_series(t, found.work))
    sample = None if book.receipt or not product else kit.link(t("Sample"), product.sample_url)
    share = sharing.share_button(t, book.isbn) if can_share else None
    what_next = rows.what_next_button(t, book) if found.work or found.is_work_pending else None
    return kit.screen(
        rows.summary(t, book, t("Log in to see whether you can borrow it"))
        if is_hidden
        else rows.summary(t, book),
        kit.section(kit.plain(text, _BLURB)) if text else None,
        kit.context(kit.plain(about, 600)) if about else None,
        kit.context(kit.plain(_facts(t, standing), 600)),
        kit.section(f"⚠ {warning}") if warning else None,
        kit.actions(*elements, watch, sample, rows.wish_button(t, book) if card else None, share),
        kit.actions(instead, *works.ways_on(t, found), what_next),
        kit.context(note),
    )


def borrowed(t: Translator, result: Borrowed) -> Screen:
    book = result.book
    news = (
        t("You have borrowed the book. Enjoy!")
        if result.is_new
        else t("You have already borrowed this book.")
    )
    return _news(t, news, book, _how_to_open(t, book))


def lent_instead(t: Translator, book: Book) -> Screen:
    news = t("A copy had just come free, so you have borrowed the book instead of reserving it.")
    return _news(t, news, book, _how_to_open(t, book))


def reserved(t: Translator, result: Reserved, preferences: Preferences) -> Screen:
    news = t("You are in the queue.") if result.is_new else t("You have already reserved this book.")
    if preferences.ready_reminders:
        return _news(
            t, news, result.book, _only_while_logged_in(t, t("I will write to you when it is ready."))
        )
    return _news(
        t, news, result.book, t("Reminders about ready reservations are off in `/library settings`.")
    )


def not_reserved(t: Translator, found: BookPage, card: Card | None) -> Screen:
    news = {
        LoanStatus.LOANABLE: t("There is no queue: you can borrow it now."),
        LoanStatus.READY: t("Your reservation is ready."),
        LoanStatus.LOANED: t("You have already borrowed this book."),
    }.get(found.standing.book.status) or t("This book cannot be reserved just now.")
    return kit.screen(kit.section(news), *page(t, found, card).blocks)


def not_reserved_yet(t: Translator, found: BookPage, card: Card) -> Screen:
    news = t("That names no single e-book or audiobook, so nothing is reserved. Is this the one?")
    return kit.screen(kit.section(news), *page(t, found, card).blocks)


def nothing_to_wait_for(t: Translator, found: BookPage, card: Card | None) -> Screen:
    news = t("There is no need to wait. This is how the book stands now.")
    return kit.screen(kit.section(news), *page(t, found, card).blocks)


def cancelled(t: Translator, book: Book | None) -> Screen:
    if book is None:
        return _ended(t)
    news = t("Your reservation is cancelled.")
    again = kit.button(t("Show"), buttons.Show(book.isbn))
    return kit.screen(kit.section(news), rows.summary(t, book, None), kit.actions(again))


def auto_borrow_chosen(t: Translator, book: Book | None) -> Screen:
    if book is None:
        return _ended(t)
    if book.auto_borrow:
        return _news(
            t, t("I will borrow it for you, and tell you how it went."), book, _only_while_logged_in(t)
        )
    return _news(t, t("I will leave the borrowing to you."), book)


def wished(t: Translator, book: Book) -> Screen:
    news = t("It is on your wishlist.") if book.on_wishlist else t("It is off your wishlist.")
    return _news(t, news, book, None, rows.wish_button(t, book))


def _news(t: Translator, news: str, book: Book, note: str | None = None, *more: Json) -> Screen:
    elements = kit.actions(*rows.actions_for(t, book), *more)
    return kit.screen(kit.section(f"✓ {news}"), rows.summary(t, book), elements, kit.context(note))


def _how_to_open(t: Translator, book: Book) -> str | None:
    receipt = book.receipt
    if receipt is None or receipt.reader_url:
        return None
    if not receipt.download_url:
        return t("Open it in the library's app, or on its website.")
    if book.medium is Medium.EBOOK:
        return t("The download opens in an e-book app that takes Adobe ID, such as Adobe Digital Editions.")
    return None


def _only_while_logged_in(t: Translator, promise: str = "") -> str:
    if not t.setup.lender.needs_live_login:
        return promise
    caveat = t("I can watch the queue only while you are logged in, and a login may last just a day.")
    return f"{promise} {caveat}".strip()


def _ended(t: Translator) -> Screen:
    reservations = kit.button(t("My reservations"), buttons.ListPage(Part.RESERVATIONS))
    return kit.say(t("That reservation has already ended."), reservations)


def _facts(t: Translator, standing: Standing) -> str:
    product, days = standing.product, standing.loan_days
    facts = []
    if product:
        hours, minutes = divmod(product.minutes or 0, 60)
        length = t("{hours} h {minutes} min", hours=hours, minutes=minutes) if product.minutes else None
        facts += [product.format_name, length, product.publisher and kit.cut(product.publisher, 80)]
    facts.append(t.plural("Loan period: {count} day", "Loan period: {count} days", days) if days else None)
    if standing.book.is_quota_free:
        facts.append(t("Does not count against your quota"))
    else:
        facts.append(quotas.used(t, standing.quotas))
    return kit.joined(*facts, t("ISBN {isbn}", isbn=standing.book.isbn))


def _can_be_waited_for(t: Translator, standing: Standing, card: Card | None) -> bool:
    """Whether the answer is "not now", with no queue to join."""
    book = standing.book
    if card is None or card.blocked or standing.needs_login:
        return False
    if book.refusal:
        return book.refusal.reason in OBSTACLES
    if book.status in _BORROWABLE:
        return _full_quota(t, standing) is not None
    return book.status is LoanStatus.NOT_LOANABLE


def _frees_at(standing: Standing) -> datetime | None:
    return max(
        (quota.frees_at for quota in standing.quotas if quota.is_full and quota.frees_at), default=None
    )


def _full_quota(t: Translator, standing: Standing) -> str | None:
    frees_at = _frees_at(standing)
    if frees_at and not standing.book.is_quota_free:
        return t("Your quota is used up. A place frees on {day}.", day=t.day(frees_at))
    return None
