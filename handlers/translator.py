"""How one person is spoken to: their language, their time zone, and what this installation offers."""

import gettext
import io
import re
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import cache
from importlib.resources import files
from zoneinfo import ZoneInfo

from babel.core import Locale, get_global
from babel.dates import format_date, format_datetime
from babel.messages.mofile import write_mo
from babel.messages.pofile import read_po
from babel.numbers import format_decimal

from services.lenders import Abilities

LANGUAGES = {"en": "English", "da": "Dansk"}
_DAY = {"en": "d MMMM y", "da": "d. MMMM y"}
_MOMENT = {"en": "d MMMM y 'at' HH:mm", "da": "d. MMMM y 'kl.' HH.mm"}


def N_(text: str) -> str:  # noqa: N802
    """Marks a text for translation where it is defined, under gettext's usual name."""
    return text


@cache
def translations(language: str) -> gettext.NullTranslations:
    """Compiled in memory, so that there is no build step to forget."""
    if language == "en":
        return gettext.NullTranslations()
    compiled = io.BytesIO()
    with files(__package__).joinpath(f"locale/{language}.po").open("rb") as source:
        write_mo(compiled, read_po(source))
    compiled.seek(0)
    return gettext.GNUTranslations(compiled)


def language_of(*locales: str | None) -> str:
    """The first of these, such as da or en-GB, that the bot speaks."""
    return next((code[:2] for code in locales if code and code[:2] in LANGUAGES), "en")


def accepted_languages(header: str) -> list[str]:
    """The languages in a browser's Accept-Language, the most wanted first."""
    found = re.findall(
        r"(?:^|,)\s*([a-z]{2})(?:-[\w-]+)?\s*(?:;\s*q=([01](?:\.[0-9]*)?))?\s*(?=,|$)", header.lower()
    )
    weights = [(float(weight or 1), language) for language, weight in found]
    return [language for weight, language in sorted(weights, key=lambda each: -each[0]) if weight]


@dataclass(frozen=True)
class Setup:
    """What this installation offers."""

    lender: Abilities
    public_url: str | None
    support_channel: str | None
    support_language: str
    has_search: bool
    default_language: str | None = None
    login_origin: str | None = None  # Set where patrons log in.
    takes_cards: bool = True  # Whether a card can be linked by its PIN.


@dataclass(frozen=True)
class Translator:
    """Puts texts, dates and numbers into one person's language and time zone. Views call it `t`."""

    language: str
    zone: ZoneInfo
    now: datetime
    setup: Setup

    def __call__(self, text: str, /, **values: object) -> str:
        return translations(self.language).gettext(text).format(**values)

    def plural(self, one: str, many: str, count: int, /, **values: object) -> str:
        return translations(self.language).ngettext(one, many, count).format(count=count, **values)

    def day(self, moment: datetime) -> str:
        return format_datetime(moment, _DAY[self.language], self.zone, self.language)

    def calendar_day(self, day: date) -> str:
        """A day that is the same in every time zone."""
        return format_date(day, _DAY[self.language], self.language)

    def moment(self, moment: datetime) -> str:
        return format_datetime(moment, _MOMENT[self.language], self.zone, self.language)

    def number(self, number: int) -> str:
        return format_decimal(number, locale=self.language)

    def name_of_language(self, code: str) -> str | None:
        """From a code such as dan, da or en-GB."""
        short = code.lower().partition("-")[0]
        name = Locale(self.language).languages.get(get_global("language_aliases").get(short, short))
        return str(name).capitalize() if name else None

    def speaking(self, language: str) -> "Translator":
        return replace(self, language=language)
