"""The web page where a card and its PIN are typed, since Slack cannot mask a PIN."""

from functools import partial

from aiohttp import web
from jinja2 import Environment, PackageLoader

from handlers import boundary
from handlers.dispatch import ANSWER_SECONDS, Dispatcher
from handlers.features import linking
from handlers.request import Request, Route, Trait
from handlers.views import linking as views
from handlers.views import problems
from handlers.voice import accepted_languages, language_of
from services.problems import BadInput, Mistake, Problem
from services.upstream import answer_within

_TEMPLATE = Environment(loader=PackageLoader("handlers"), autoescape=True).get_template("link.html")
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'unsafe-inline'; form-action 'self'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
    "X-Robots-Tag": "noindex",
}


class LinkPage:
    def __init__(self, dispatcher: Dispatcher) -> None:
        self._dispatcher = dispatcher
        self._linking = dispatcher.library.linking

    async def handle(self, http: web.Request) -> web.Response:
        """A GET spends nothing: Slack and browsers fetch links by themselves."""
        boundary.new_reference()
        request = self._dispatcher.request("")
        _follow_browser(http, request)
        try:
            invitation = await self._linking.invitation(http.match_info["token"])
            if invitation is None:
                return self._expired(http)
            request = self._dispatcher.request(invitation.user_id)
            request.wanted = invitation.wanted
            request.reply.response_url, request.reply.replaces = invitation.response_url, invitation.replaces
            await self._dispatcher.introduce(request)
            _follow_browser(http, request)
            if http.method != "POST":
                return _page(request)
            return await self._submit(http, request)
        except web.HTTPException:
            raise
        except Exception as raised:  # noqa: BLE001
            error = boundary.understood(raised)
            await boundary.record(request.library, None, error)
            text = problems.sentence(request.t, error, boundary.REFERENCE.get() or "").replace("`", "")
            return _page(request, 422 if isinstance(error, Problem) else 503, error=text)

    async def _submit(self, http: web.Request, request: Request) -> web.Response:
        try:
            form = await http.post()
        except (ValueError, LookupError):
            raise BadInput(Mistake.CARD) from None
        number, pin = (value if isinstance(value := form.get(name), str) else "" for name in ("card", "pin"))
        with answer_within(ANSWER_SECONDS):
            card = await self._linking.prove(request.patron.user_id, number, pin)
        if not await self._linking.spend(http.match_info["token"]):
            return self._expired(http)
        linked = await self._linking.link(request.patron.user_id, request.account, card)
        route = Route(partial(linking.welcome, linked), (Trait.CHANGES_SHELF,))
        request.work.start(self._dispatcher.run("link_page", route, request))
        t = request.t
        lines = [*views.confirmation(t, card.support_id, card.blocked), t("You can go back to Slack now.")]
        return _page(request, heading=t("Your library card is linked"), lines=lines)

    def _expired(self, http: web.Request) -> web.Response:
        request = self._dispatcher.request("")
        _follow_browser(http, request)
        t = request.t
        lines = [t("It works once, for 10 minutes. Type /library link in Slack to get a new one.")]
        return _page(request, 410, heading=t("This link no longer works"), lines=lines)


def _follow_browser(http: web.Request, request: Request) -> None:
    accepted = accepted_languages(http.headers.get("Accept-Language", ""))
    language = language_of(request.patron.preferences.language, *accepted, request.t.language)
    request.t = request.t.speaking(language)


def _page(request: Request, status: int = 200, **content: object) -> web.Response:
    t = request.t
    page = _TEMPLATE.render(
        {
            "language": t.language,
            "heading": t("Link your library card"),
            "account_label": t("The card will be linked to this Slack account:"),
            "account": request.person.name if request.person else request.patron.user_id,
            "warning": t("If that is not you, close this page."),
            "card_label": t("Card number or CPR number"),
            "pin_label": t("PIN"),
            "submit": t("Link card"),
            "promise": views.promise(t),
            **content,
        }
    )
    return web.Response(text=page, status=status, content_type="text/html", headers=_HEADERS)
