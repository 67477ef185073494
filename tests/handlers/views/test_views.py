from dataclasses import replace
from pathlib import Path
from string import Formatter

from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po
from hypothesis import given
from hypothesis import strategies as st

import handlers
from bot.sandbox import block_kit
from handlers.translator import Setup, Translator
from handlers.views import book as views
from handlers.views import reminders, search, suggestions, works
from model.books import Book, LoanStatus, Standing
from model.catalogue import Medium, Product
from model.loans import Receipt
from model.reminders import Reminder, ReminderKind
from model.works import Edition, NextInSeries, SeriesPlace, Work
from services.clock import COPENHAGEN
from services.discovery.book_lists import EditionList, Entry, NamedList
from services.discovery.book_names import Isbn
from services.discovery.book_pages import BookPage
from services.discovery.search import Query, Results
from services.discovery.suggestions import WhatNext
from services.lenders.pubhub import PubhubLender
from tests.world import Clock, walk

HANDLERS = Path(handlers.__file__).parent
T = Translator(
    "da",
    COPENHAGEN,
    Clock()(),
    Setup(PubhubLender.abilities, None, "C1", "en", True),
)
PIECES = [
    "<!channel>",
    "<@U1>",
    "&",
    "*",
    "😀" * 900,
    "\n",
    " ",
    "http://example.org/" + "x" * 2990,
    "<p>",
    "a",
]
ABOUT_NO_BOOK = (ReminderKind.LOG_IN, ReminderKind.SWITCHED)
outside = st.text() | st.lists(st.sampled_from(PIECES), max_size=5).map("".join)


def placeholders(text):
    return {name for _, name, _, _ in Formatter().parse(text) if name}


def test_every_text_is_in_danish_with_the_same_placeholders():
    with (HANDLERS / "locale/da.po").open("rb") as file:
        danish = {message.id: message.string for message in read_po(file) if message.id and not message.fuzzy}
    used = {
        found[2] for found in extract_from_dir(HANDLERS, keywords={"t": None, "N_": None, "plural": (1, 2)})
    }
    assert used == danish.keys()
    for english, translated in danish.items():
        pairs = (
            zip(english, translated, strict=True) if isinstance(english, tuple) else [(english, translated)]
        )
        for one, other in pairs:
            assert other
            assert placeholders(one) == placeholders(other), one


def test_no_text_hides_from_extraction_inside_an_f_string():
    assert not [path for path in HANDLERS.rglob("*.py") if "{t('" in path.read_text("utf-8")]


@given(
    outside,
    outside,
    outside,
    st.sampled_from(LoanStatus),
    st.sampled_from(Medium),
    st.sampled_from([x for x in ReminderKind if x not in (ReminderKind.LOG_IN, ReminderKind.SWITCHED)]),
)
def test_outside_text_stays_text_within_slacks_limits(name, more, url, status, medium, kind):
    product = Product("1", name, (more,), more, None, medium, more, 5, None, more, url, url, url, False)
    book = Book("1", status).described_by(product)
    loaned = replace(book, receipt=Receipt(None, more, None, url, url, url))
    found = Results(Query(name[:200] or "a"), ((replace(book, medium=Medium.EBOOK),),) * 5, 3, True)
    edition = Edition("1", Medium.AUDIOBOOK, True, url, narrators=(more,))
    work = Work(name or "a", (more,), (edition,), series=(SeriesPlace(name, more),), cover_url=url)
    for screen in (
        views.page(T, BookPage(Standing(book, product, 30), work), None),
        works.editions(T, EditionList("1", work, (book,) * 8, 2, 3)),
        works.named(T, NamedList((Entry(Isbn("1"), work, (book,)), Entry(Isbn("1"), work, ())) * 5, 1, True)),
        search.results(T, found),
        suggestions.what_next(
            T, WhatNext(work, NextInSeries(name or "a", more, work), by_author=((book,),) * 3)
        ),
        reminders.message(
            T, [Reminder(kind, None)] if kind in ABOUT_NO_BOOK else [Reminder(kind, loaned)] * 90
        ),
    ):
        block_kit.check_message({"blocks": screen.blocks})
        formatted = [part["text"] for part in walk(screen.blocks) if part.get("type") == "mrkdwn"]
        assert "<" not in "".join([screen.text, *formatted])
