"""The clients for the library's outside systems, as far as the settings name them."""

from dataclasses import dataclass, replace

import aiohttp

from bot.settings import Settings
from handlers.pages.login import CALLBACK
from services.biblio import Biblio
from services.borchk import BorChk
from services.borchk.client import PATIENCE
from services.clock import Clock
from services.fbi import Fbi
from services.login import Login
from services.pubhub import Pubhub
from services.upstream import Limits


@dataclass(frozen=True)
class Clients:
    """One client for each outside system, or None where it is not set up."""

    pubhub: Pubhub | None
    biblio: Biblio | None
    borchk: BorChk | None
    login: Login | None
    fbi: Fbi | None


def connect(settings: Settings, session: aiohttp.ClientSession, limits: Limits, clock: Clock) -> Clients:
    """Make the clients. None of them calls anyone until it is used."""
    pubhub = borchk = login = fbi = None
    patient = replace(limits, timeout=PATIENCE)  # These wait for the library's own system.
    if settings.pubhub_url and settings.pubhub_retailer_id:
        pubhub = Pubhub(
            session,
            settings.pubhub_url,
            retailer_id=settings.pubhub_retailer_id,
            retailer_key=settings.pubhub_retailer_key,
            client_id=settings.pubhub_client_id,
            limits=limits,
            clock=clock,
        )
    if settings.borchk_url and settings.takes_cards:
        borchk = BorChk(
            session,
            settings.borchk_url,
            requester=settings.borchk_requester,
            library_code=settings.own_library,
            limits=patient,
            clock=clock,
        )
    if settings.login_client_id:
        login = Login(
            session,
            settings.login_url,
            client_id=settings.login_client_id,
            client_secret=settings.login_client_secret,
            redirect_uri=f"{settings.public_url or ''}{CALLBACK}",
            limits=patient,
            clock=clock,
        )
    if settings.fbi_url:
        fbi = Fbi(
            session,
            settings.fbi_url,
            token_url=settings.fbi_token_url,
            client_id=settings.fbi_client_id,
            client_secret=settings.fbi_client_secret,
            agency_id=settings.fbi_agency_id,
            limits=limits,
            clock=clock,
        )
    biblio = Biblio(session, settings.biblio_url, limits=limits, clock=clock) if settings.biblio_url else None
    return Clients(pubhub, biblio, borchk, login, fbi)
