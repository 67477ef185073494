"""Quotas in words and as bars."""

from collections.abc import Sequence

from handlers.translator import Translator
from handlers.views import rows
from model.quotas import Period, Quota

_BAR = 10


def name(t: Translator, quota: Quota) -> str:
    """What the quota is for, as "E-books" or "E-books, at once"."""
    media = rows.media(t, quota.medium) if quota.medium else t("E-books and audiobooks")
    return ", ".join(filter(None, (media, span(t, quota))))


def span(t: Translator, quota: Quota) -> str | None:
    """Which of a patron's two quotas it is, where the lender has two."""
    if quota.period:
        return per(t, quota.period)
    return t("at once") if quota.is_at_once else None


def per(t: Translator, period: Period) -> str:
    if period.days:
        return t.plural("per day", "per {count} days", 30 * period.months + period.days)
    return t.plural("per month", "per {count} months", period.months or 1)


def usage(t: Translator, quota: Quota) -> str:
    return (
        str(quota.used) if quota.limit is None else t("{used} of {limit}", used=quota.used, limit=quota.limit)
    )


def used(t: Translator, quotas: Sequence[Quota]) -> str | None:
    """For a book's page."""
    limited = [" ".join(filter(None, (usage(t, each), span(t, each)))) for each in quotas if each.limit]
    if not limited:
        return None
    if any(each.is_upper_bound for each in quotas):
        return t("Quota used: at most {usage}", usage=", ".join(limited))
    return t("Quota used: {usage}", usage=", ".join(limited))


def bar(t: Translator, quota: Quota) -> str:
    if not quota.limit:
        return t.plural("{count} loan", "{count} loans", quota.used)
    width = min(quota.limit, _BAR)
    filled = min(-(-quota.used * width // quota.limit), width)
    frees = t("A place frees on {day}", day=t.day(quota.frees_at)) if quota.frees_at else ""
    return f"{'■' * filled}{'□' * (width - filled)}  {usage(t, quota)}\n{frees}".rstrip()
