"""The two ends of the national login: the link page's Log in button, and the way back."""

from urllib.parse import urlsplit

from aiohttp import web

from handlers import boundary
from handlers.answering import Answerer
from handlers.pages import link, rendering
from handlers.translator import Translator
from model.patrons import PendingLogin
from model.problems import LoginFailed, LoginFailure, NotResident
from services.accounts.logins import Logins

CALLBACK = "login/callback"
_COOKIE = "library_login"
_COOKIE_SECONDS = 600


class LoginPages:
    def __init__(self, answerer: Answerer, logins: Logins, public_url: str) -> None:
        self._answerer = answerer
        self._logins = logins
        self._linking = answerer.services.linking
        self._public_url = public_url

    async def depart(self, http: web.Request) -> web.Response:
        """Tie a new login to this browser, and send it there."""
        boundary.new_reference()
        t, token = rendering.translator_for(http, self._answerer.courier), http.match_info["token"]
        # Another site could post its own link here, past the page that names the Slack account.
        if http.headers.get("Sec-Fetch-Site", "same-origin") != "same-origin":
            raise web.HTTPSeeOther(f"{self._public_url}link/{token}")
        try:
            invitation = await self._linking.invitation(token)
            if invitation is None:
                return link.expired(t)
            departure = await self._logins.begin(invitation, token, afresh="afresh" in http.query)
        except Exception as error:  # noqa: BLE001
            return await self._failure(t, error, None)
        response = rendering.redirect(departure.url)
        response.set_cookie(
            _COOKIE,
            departure.cookie,
            max_age=_COOKIE_SECONDS,
            path=urlsplit(self._public_url).path + CALLBACK,
            secure=self._public_url.startswith("https:"),
            httponly=True,
            samesite="Lax",  # Strict would keep it from the way back.
        )
        return response

    async def arrive(self, http: web.Request) -> web.Response:
        """Link whoever comes back, if this browser began the login."""
        boundary.new_reference()
        t, pending = rendering.translator_for(http, self._answerer.courier), None
        try:
            pending = await self._logins.returning(http.query.get("state", ""), http.cookies.get(_COOKIE, ""))
            if pending is None:
                return _unknown_login(t)
            patron = await self._answerer.identify(pending.invitation.user_id)
            t = rendering.translator_for(http, self._answerer.courier, patron)
            code = "" if "error" in http.query else http.query.get("code", "")
            linked = await self._linking.link(patron, await self._logins.prove(patron, pending, code))
        except Exception as error:  # noqa: BLE001
            return await self._failure(t, error, pending)
        return link.confirm(self._answerer, t, pending.invitation, linked)

    async def _failure(self, t: Translator, error: Exception, pending: PendingLogin | None) -> web.Response:
        status, sentence = await rendering.explained(t, self._answerer.services, error)
        again = None
        if pending and not isinstance(error, NotResident):
            is_someone_else = isinstance(error, LoginFailed) and error.cause is LoginFailure.SOMEONE_ELSE
            again = f"{self._public_url}link/{pending.link_token}" + ("?afresh" if is_someone_else else "")
        return rendering.notice(t, t("You are not logged in"), [sentence], status, again=again)


def _unknown_login(t: Translator) -> web.Response:
    advice = t(
        "A login works once, for 10 minutes, in the browser where it began. "
        "Type /library link in Slack to start again."
    )
    return rendering.notice(t, t("This login no longer works"), [advice], 410)
