"""What every page has in common: its headers, its language, and its error boundary."""

from aiohttp import web
from jinja2 import Environment, PackageLoader

from handlers import boundary
from handlers.answering import Answerer
from handlers.courier import SlackCourier
from handlers.translator import Translator, accepted_languages, language_of
from handlers.views import problems
from model.patrons import Patron
from model.problems import Problem
from services.container import Services

_TEMPLATES = Environment(loader=PackageLoader("handlers"), autoescape=True)
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


def translator_for(http: web.Request, courier: SlackCourier, patron: Patron | None = None) -> Translator:
    """The language that the patron has chosen, or else the browser's."""
    patron = patron or Patron("")
    t = courier.translator(patron)
    accepted = accepted_languages(http.headers.get("Accept-Language", ""))
    return t.speaking(language_of(patron.preferences.language, *accepted, t.language))


async def visitor(http: web.Request, answerer: Answerer, user_id: str) -> tuple[Patron, Translator, str]:
    """Whom a single-use link is for: the patron, their language, and the name of their Slack account."""
    person = await answerer.person(user_id)
    patron = await answerer.identify(user_id, person)
    return patron, translator_for(http, answerer.courier, patron), person.name if person else user_id


def page(t: Translator, template: str, status: int = 200, **content: object) -> web.Response:
    """A page from one of the templates, whose texts are all handed to it."""
    text = _TEMPLATES.get_template(template).render(language=t.language, **content)
    # Browsers hold the redirect after a form to `form-action` too.
    targets = " ".join(filter(None, ("'self'", t.setup.login_origin)))
    policy = f"default-src 'none'; style-src 'unsafe-inline'; form-action {targets}; frame-ancestors 'none'"
    headers = _HEADERS | {"Content-Security-Policy": policy}
    return web.Response(text=text, status=status, content_type="text/html", headers=headers)


def redirect(url: str) -> web.Response:
    return web.Response(status=303, headers=_HEADERS | {"Location": url})


def notice(
    t: Translator, heading: str, lines: list[str], status: int = 200, again: str | None = None
) -> web.Response:
    """A page that says something, and may lead to another try."""
    return page(t, "notice.html", status, heading=heading, lines=lines, again=again, try_again=t("Try again"))


async def explained(t: Translator, services: Services, error: Exception) -> tuple[int, str]:
    """Record the error, and give the HTTP status and the sentence for it."""
    await boundary.record(services, None, error)
    sentence = problems.sentence(t, error, boundary.REFERENCE.get()).replace("`", "")
    return 422 if isinstance(error, Problem) else 503, sentence
