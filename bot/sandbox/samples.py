"""Sample data: classics that are out of copyright, under made-up ISBNs, and made-up cards."""

import itertools
import textwrap
import zlib
from datetime import timedelta
from xml.sax.saxutils import escape

from bot.sandbox.catalogue import NOTA, OVERDRIVE, Work
from bot.sandbox.lender import EPUB, MP3, Borrower, Lender, Title

CARD, PIN = "3200000001", "1234"
NEW_CARD, BLOCKED_CARD = "3200000002", "3200000003"
# Each letter is an edition: an e-book (e) or audiobook (a) that is available, the same with all copies
# out (E, A), an e-book outside the quota (f), or one that the library does not lend (x).
_WORKS = (
    ("Lykke-Per", "Henrik Pontoppidan", "ea", "A pastor's son leaves Jutland with a plan to remake Denmark."),
    ("Kongens fald", "Johannes V. Jensen", "EA", "Mikkel Thøgersen follows Christian II all the way down."),
    ("Ved Vejen", "Herman Bang", "ea", "A stationmaster's wife watches the trains, and her life, go by."),
    ("Tine", "Herman Bang", "eA", "Love and defeat on Als in the war of 1864."),
    ("Stuk", "Herman Bang", "f", "Copenhagen builds in a hurry, and the plaster cracks."),
    ("Ludvigsbakke", "Herman Bang", "Ea", "A nurse gives more than she is given."),
    ("Håbløse slægter", "Herman Bang", "e", "The last of an old family tries to become an actor."),
    ("Det hvide hus", "Herman Bang", "ea", "A childhood in a parsonage, remembered by its seasons."),
    ("Niels Lyhne", "J.P. Jacobsen", "ea", "A dreamer tries to live, and die, without a god."),
    ("Fru Marie Grubbe", "J.P. Jacobsen", "Ea", "From the governor's palace to a ferryman's house."),
    ("Pelle Erobreren", "Martin Andersen Nexø", "eA", "A Swedish boy and his old father land on Bornholm."),
    ("Ditte Menneskebarn", "Martin Andersen Nexø", "ea", "A girl born with nothing looks after everyone."),
    ("Eventyr", "H.C. Andersen", "fa", "The duckling, the mermaid, the shadow and the rest."),
    ("Improvisatoren", "H.C. Andersen", "e", "A poor Roman boy makes his way on verses."),
    ("Kun en spillemand", "H.C. Andersen", "x", "A talent that never meets its luck."),
    ("Præsten i Vejlbye", "Steen Steensen Blicher", "fa", "A judge must try the father of his bride."),
    ("Jeppe på Bjerget", "Ludvig Holberg", "f", "A drunken peasant wakes in the baron's bed."),
    ("Frygt og Bæven", "Søren Kierkegaard", "e", "What was Abraham thinking on the way up the mountain?"),
    ("Enten-Eller", "Søren Kierkegaard", "Ea", "Two ways to live, found in an old writing desk."),
    ("De Dødes Rige", "Henrik Pontoppidan", "e", "A country and a marriage, both ailing."),
    ("Den lange rejse", "Johannes V. Jensen", "a", "From the first fire to Columbus."),
    ("Livsens Ondskab", "Gustav Wied", "ea", "A small town, seen by its most malicious man."),
)
GUIDE, TWO_LANGUAGES = "Mellemitalien og Rom", "Mogens"
ONLY_IN_PRINT, ONLY_AT_OVERDRIVE, ONLY_AT_NOTA = "Phantasterne", "Treasure Island", "Hjortens Flugt"
PICTURE_BOOK, COMIC = "Den store Bastian", "Max og Moritz"
GRAPHIC_NOVEL, PODCAST = "Monsieur Vieux Bois", "Danmarks Folkesagn"
SERIES = "Ingemanns historiske romaner"
# The third is only in print.
VOLUMES = ("Valdemar Seier", "Erik Menveds Barndom", "Kong Erik og de Fredløse", "Prins Otto af Danmark")
# A search for this word has nothing to lend among its first five works, and then has this book.
EMPTY_FIRST_PAGE, ON_SECOND_PAGE = "island", "Rejse igennem Island"
NARRATOR = "Sample Narrator"
# The editions of the works in `catalogued`, as format, year and language.
_EDITIONS = {
    GUIDE: [(EPUB, year, "dan") for year in (2013, 2015, 2017, 2021)]
    + [(MP3, 2019, "dan"), (MP3, 2022, "dan")],
    TWO_LANGUAGES: [(EPUB, 2016, "dan"), (EPUB, 2021, "eng")],
    VOLUMES[0]: [(EPUB, 2017, "dan"), (MP3, 2018, "dan")],
    VOLUMES[1]: [(EPUB, 2018, "dan"), (MP3, 2019, "dan")],
    VOLUMES[3]: [(EPUB, 2021, "dan")],
    PICTURE_BOOK: [(EPUB, 2019, "dan")],
    COMIC: [(EPUB, 2018, "dan")],
    GRAPHIC_NOVEL: [(EPUB, 2022, "dan")],
    PODCAST: [(MP3, 2023, "dan")],
    ON_SECOND_PAGE: [(EPUB, 2015, "dan")],
}
_COLOURS = ("#7b2d26", "#1f4e5f", "#3d5a3c", "#5b3a6b", "#9a5b13", "#26355d", "#8a3b5c", "#44403c")


def isbn(number: int) -> str:
    digits = f"978879{number:06}"
    return digits + str(-sum(int(digit) * (3 if n % 2 else 1) for n, digit in enumerate(digits)) % 10)


def stock(lender: Lender) -> None:
    for name, author, editions, pitch in _WORKS:
        for edition in editions:
            number = len(lender.titles) + 1
            blurb = f"<p>{escape(pitch)}</p><p><i>Sample&nbsp;data.</i></p>"
            title = Title(isbn(990000 + number), name, author, MP3 if edition in "aA" else EPUB, blurb)
            title.is_free, title.is_offered = edition == "f", edition != "x"
            if edition.isupper():
                title.copies, title.out_until = 1, lender.clock() + timedelta(days=6 + number % 9)
            lender.stock(title)
    for work in catalogued():
        for format_id, year, language in _EDITIONS.get(work.name, []):
            title = _edition(work, isbn(990001 + len(lender.titles)), format_id, year)
            title.language = language
            lender.stock(title)
    lender.enrol(CARD, PIN)
    lender.enrol(NEW_CARD, PIN)
    lender.enrol(BLOCKED_CARD, PIN).blocked = True
    lender.test_cards.append(NEW_CARD)


def catalogued() -> list[Work]:
    """The works of which the catalogue knows more than the lender's titles tell."""
    numbers = ("1", "Del 2", "Del 3", "4")
    return [
        Work(GUIDE, "Karl Baedeker", has_publizon_ids=False),
        Work(TWO_LANGUAGES, "J.P. Jacobsen"),
        Work(ONLY_IN_PRINT, "Hans Egede Schack"),
        Work(ONLY_AT_NOTA, "Christian Winther", elsewhere=NOTA),
        *(
            Work(name, "B.S. Ingemann", series={SERIES: number})
            for name, number in zip(VOLUMES, numbers, strict=True)
        ),
        Work(PICTURE_BOOK, "Heinrich Hoffmann", "billedbog (online)"),
        Work(COMIC, "Wilhelm Busch", "tegneserie (online)"),
        Work(GRAPHIC_NOVEL, "Rodolphe Töpffer", "graphic novel (elektronisk)"),
        Work(PODCAST, "Just Mathias Thiele", "podcast", is_in_print=False),
        Work(ONLY_AT_OVERDRIVE, "Robert Louis Stevenson", elsewhere=OVERDRIVE, is_in_print=False),
        Work("The Mysterious Island", "Jules Verne", elsewhere=OVERDRIVE),
        Work("The Island of Doctor Moreau", "H.G. Wells", elsewhere=OVERDRIVE),
        Work("Anne of the Island", "L.M. Montgomery", elsewhere=OVERDRIVE),
        Work("The Coral Island", "R.M. Ballantyne", elsewhere=OVERDRIVE, fails_to_load=True),
        Work(ON_SECOND_PAGE, "Eggert Ólafsson"),
    ]


def publish(lender: Lender, name: str, format_id: int = EPUB) -> Title:
    """Give a work in `catalogued`, such as one that is only in print, a new digital edition."""
    (work,) = (work for work in catalogued() if work.name == name)
    unused = next(each for each in map(isbn, itertools.count(995000)) if each not in lender.titles)
    return lender.stock(_edition(work, unused, format_id, lender.clock().year))


def _edition(work: Work, number: str, format_id: int, year: int) -> Title:
    blurb = "<p><i>Sample&nbsp;data.</i></p>"
    narrator = NARRATOR if format_id == MP3 else ""
    return Title(number, work.name, work.author, format_id, blurb, year=year, narrator=narrator)


def give_history(lender: Lender, account: Borrower | None = None) -> None:
    """The sample card has used the library before, so that a reminder is a day away."""
    borrower, now = account or lender.borrowers[CARD], lender.clock()
    lender.lend(borrower, find(lender, "Niels Lyhne", MP3)).age(now + timedelta(days=3, hours=23))
    lender.reserve(borrower, find(lender, "Fru Marie Grubbe"))
    borrower.wishlist[find(lender, "Eventyr")] = now


def find(lender: Lender, name: str, format_id: int = EPUB) -> str:
    return next(x.isbn for x in lender.titles.values() if (x.name, x.format_id) == (name, format_id))


def cover(title: Title) -> str:
    lines = textwrap.wrap(title.name, 11, break_long_words=False)[:3]
    colour = _COLOURS[zlib.crc32(title.name.encode()) % len(_COLOURS)]
    size = min(44, 380 // max(map(len, lines), default=1))
    top = 92 - len(lines) * size // 2
    name = "".join(f'<tspan x="120" dy="{size}">{escape(line)}</tspan>' for line in lines)
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 240 240" fill="#f7f0df" '
        'font-family="Georgia, serif" text-anchor="middle">'
        f'<rect width="240" height="240" fill="{colour}"/>'
        '<path d="M10 10h220v220H10zM90 172h60" fill="none" stroke="#f7f0df" stroke-width="2" opacity=".6"/>'
        f'<text y="{top}" font-size="{size * 0.8:.0f}" font-weight="bold">{name}</text>'
        f'<text x="120" y="204" font-size="17">{escape(title.author)}</text></svg>'
    )
