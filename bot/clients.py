"""The clients for the library's outside systems, as far as the settings name them."""

from dataclasses import dataclass, replace

import aiohttp

from bot.settings import Settings
from services.borchk import BorChk
from services.borchk.client import PATIENCE
from services.clock import Clock
from services.fbi import Fbi
from services.pubhub import Pubhub
from services.upstream import Limits


@dataclass(frozen=True)
class Clients:
    pubhub: Pubhub
    borchk: BorChk
    fbi: Fbi | None


def connect(settings: Settings, session: aiohttp.ClientSession, limits: Limits, clock: Clock) -> Clients:
    """Make the clients. None of them calls anyone until it is used."""
    fbi = None
    pubhub = Pubhub(
        session,
        settings.pubhub_url,
        retailer_id=settings.pubhub_retailer_id,
        retailer_key=settings.pubhub_retailer_key,
        client_id=settings.pubhub_client_id,
        limits=limits,
        clock=clock,
    )
    borchk = BorChk(
        session,
        settings.borchk_url,
        requester=settings.borchk_requester,
        library_code=settings.borchk_library_code,
        limits=replace(limits, timeout=PATIENCE),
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
    return Clients(pubhub, borchk, fbi)
