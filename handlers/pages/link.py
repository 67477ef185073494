"""The link page: it leads to the login, and takes a card and its PIN, which Slack cannot mask."""

from functools import partial
from urllib.parse import quote

from aiohttp import web

from handlers import boundary, payloads
from handlers.answering import Answerer
from handlers.features import linking
from handlers.pages import rendering
from handlers.payloads import Incoming
from handlers.routing import Route
from handlers.translator import Translator
from handlers.views import linking as views
from model.patrons import Invitation, Patron
from model.problems import BadInput, Mistake, card_of
from services.accounts.linking import Linked


class LinkPage:
    def __init__(self, answerer: Answerer) -> None:
        self._answerer = answerer
        self._linking = answerer.services.linking

    async def handle(self, http: web.Request) -> web.Response:
        """A GET spends nothing: Slack and browsers fetch links by themselves."""
        boundary.new_reference()
        t, account = rendering.translator_for(http, self._answerer.courier), ""
        try:
            invitation = await self._linking.invitation(http.match_info["token"])
            if invitation is None:
                return expired(t)
            patron, t, account = await rendering.visitor(http, self._answerer, invitation.user_id)
            if http.method == "POST":
                return await self._submit(http, t, patron, invitation)
        except web.HTTPException:
            raise
        except Exception as error:  # noqa: BLE001
            return _form(http, t, account, *await rendering.explained(t, self._answerer.services, error))
        return _form(http, t, account)

    async def _submit(
        self, http: web.Request, t: Translator, patron: Patron, invitation: Invitation
    ) -> web.Response:
        try:
            form = await http.post()
        except (ValueError, LookupError):
            raise BadInput(Mistake.CARD) from None
        number, pin = (value if isinstance(value := form.get(name), str) else "" for name in ("card", "pin"))
        card = await self._linking.prove(patron.user_id, number, pin)
        if not await self._linking.spend(http.match_info["token"]):
            return expired(t)
        return confirm(self._answerer, t, invitation, await self._linking.link(patron, card))


def confirm(answerer: Answerer, t: Translator, invitation: Invitation, linked: Linked) -> web.Response:
    """Say on the page that it worked, and go on in Slack with what the person wanted."""
    place = payloads.place_of(answerer.courier.slack, invitation)
    welcome = Route(partial(linking.welcome, linked), changes_shelf=True)
    answerer.start(welcome, Incoming("link_page", place, command=invitation.wanted))
    card = card_of(linked.patron)
    lines = [*views.confirmation(t, card.support_id, card.blocked), t("You can go back to Slack now.")]
    if card.is_login:
        lines.append(t("On a shared computer, close the browser to log out."))
    return rendering.notice(t, views.heading(t, card), lines)


def expired(t: Translator) -> web.Response:
    advice = t("It works once, for 10 minutes. Type /library link in Slack to get a new one.")
    return rendering.notice(t, t("This link no longer works"), [advice], 410)


def _form(http: web.Request, t: Translator, account: str, status: int = 200, error: str = "") -> web.Response:
    login_url = None
    if t.setup.login_origin:
        afresh = "?afresh" if "afresh" in http.query else ""
        login_url = f"{t.setup.public_url}link/{quote(http.match_info['token'])}/login{afresh}"
    return rendering.page(
        t,
        "link.html",
        status,
        heading=t("Log in to your library") if login_url else t("Link your library card"),
        account_label=t("This Slack account will be able to borrow as you:"),
        account=account,
        warning=t("If that is not you, close this page."),
        error=error,
        login_url=login_url,
        log_in=t("Log in"),
        login_promise=t("It is the same login as on eReolen, so your loans show up in your own app."),
        takes_cards=t.setup.takes_cards,
        card_heading=t("Or link a library card"),
        card_caveat=t("Loans on a card may not show up in your app."),
        card_label=t("Card number or CPR number"),
        pin_label=t("PIN"),
        submit=t("Link card"),
        promise=views.promise(t),
    )
