"""Proves who a patron is through the national library login."""

import logging
import secrets
from dataclasses import dataclass, field, replace

from model.patrons import Card, Invitation, Patron, PendingLogin
from model.problems import LoginFailed, LoginFailure, NotResident
from services.accounts.municipalities import Municipalities
from services.clock import Clock
from services.lenders import Lenders
from services.login import Identity, Login, LoginRefusal, Token
from services.upstream import UpstreamError, answer_within
from storage import pending_logins
from storage.database import Database

log = logging.getLogger(__name__)

_PROVE_SECONDS = 25  # The login asks the library's own system, as a card check does.
_REVOKE_SECONDS = 3


@dataclass(frozen=True)
class Departure:
    """Where to send the browser, and the secret that it must bring back."""

    url: str = field(repr=False)
    cookie: str = field(repr=False)


@dataclass(frozen=True)
class Logins:
    """Takes a browser to the national login, and makes a card of who comes back."""

    db: Database
    login: Login
    agency: str | None  # Fixes the library on the login's form.
    municipalities: Municipalities
    lenders: Lenders
    clock: Clock

    async def begin(self, invitation: Invitation, link_token: str, *, afresh: bool) -> Departure:
        """Only a renewal may use single sign-on, or a shared computer would link the last person."""
        pending = PendingLogin(invitation, link_token, is_forced=afresh or not invitation.is_renewal)
        cookie = secrets.token_urlsafe(32)
        state = await pending_logins.begin(self.db, pending, cookie, self.clock())
        url = self.login.authorize_url(state, agency=self.agency, force_login=pending.is_forced)
        return Departure(url, cookie)

    async def returning(self, state: str, cookie: str) -> PendingLogin | None:
        """The login that this browser began. It is given once."""
        return await pending_logins.spend(self.db, state, cookie, self.clock())

    async def prove(self, patron: Patron, pending: PendingLogin, code: str) -> Card:
        """The card of whoever logged in, if they may borrow here. A token that is not needed is revoked."""
        if not code:
            raise LoginFailed(LoginFailure.ABANDONED)
        lender = self.lenders.current
        with answer_within(_PROVE_SECONDS):
            token = await self._redeem(code)
            try:
                card = self._card_of(await self.login.identify(token.value), patron, pending)
                with_token = replace(card, token=token.value, token_expires=token.expires_at)
                support_id = await lender.support_id(with_token)
            except Exception:
                await self._revoke(token)
                raise
        if lender.abilities.needs_live_login:
            return replace(with_token, support_id=support_id)
        await self._revoke(token)
        return replace(card, support_id=support_id)

    async def _redeem(self, code: str) -> Token:
        try:
            return await self.login.redeem(code)
        except LoginRefusal as refusal:
            if refusal.is_about_client:
                raise
            raise LoginFailed(LoginFailure.ABANDONED) from None

    def _card_of(self, identity: Identity, patron: Patron, pending: PendingLogin) -> Card:
        if identity.unique_id is None:
            raise LoginFailed(LoginFailure.NO_ID)
        is_known = any(card.is_login and card.number == identity.unique_id for card in patron.cards)
        if not (pending.is_forced or is_known):
            raise LoginFailed(LoginFailure.SOMEONE_ELSE)
        # A card shows at least that its holder is enrolled here. Anyone in the country can log in.
        if identity.municipality is None and self.municipalities.numbers is not None:
            raise LoginFailed(LoginFailure.NO_MUNICIPALITY)
        if not self.municipalities.admit(identity.municipality):
            raise NotResident
        return Card(
            number=identity.unique_id,
            blocked=identity.blocked,
            tags=identity.privileges,
            lender=self.lenders.current.name,
            is_login=True,
            municipality=identity.municipality,
        )

    async def _revoke(self, token: Token) -> None:
        try:
            with answer_within(_REVOKE_SECONDS):
                await self.login.revoke(token.value)
        except UpstreamError as error:
            log.warning("A login token was dropped without being revoked: %s", error)
