"""Builds the bot from its settings."""

from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager
from dataclasses import dataclass, replace

import aiohttp

from bot import proxy
from bot.settings import Settings, StoreSettings
from handlers.courier import SlackCourier
from handlers.slack import Slack
from handlers.voice import Site
from services.borchk import BorChk
from services.borchk.client import PATIENCE
from services.clock import Clock, system_clock
from services.fbi import Fbi
from services.library import Library
from services.municipalities import Municipalities
from services.pubhub import Pubhub
from services.reminders import Pace
from services.upstream import DEFAULT_LIMITS, Limits
from storage.database import Database


@dataclass(frozen=True)
class Bot:
    settings: Settings
    db: Database
    pubhub: Pubhub
    borchk: BorChk
    fbi: Fbi | None
    courier: SlackCourier
    library: Library
    session: aiohttp.ClientSession


def database(settings: StoreSettings) -> aclosing[Database]:
    return aclosing(Database(settings.database_url, settings.secret_key, settings.other_key_spellings))


@asynccontextmanager
async def assemble(
    settings: Settings, clock: Clock = system_clock, limits: Limits = DEFAULT_LIMITS
) -> AsyncIterator[Bot]:
    """Calls no one yet."""
    connector = proxy.connector(settings)
    async with (
        aiohttp.ClientSession(connector=connector, cookie_jar=aiohttp.DummyCookieJar()) as session,
        database(settings) as db,
    ):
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
        fbi = None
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
        site = Site(
            settings.public_url,
            settings.reader_url,
            settings.player_url,
            settings.support_channel,
            settings.support_language or settings.default_language or "en",
            has_search=fbi is not None,
            default_language=settings.default_language,
        )
        courier = SlackCourier(Slack(session, settings.slack_bot_token, settings.slack_api_url), site, clock)
        pace = Pace(settings.poll_rate, settings.poll_concurrency)
        municipalities = Municipalities.of(settings.municipalities, settings.borchk_library_code)
        library = Library(db, pubhub, borchk, fbi, courier, pace, municipalities, clock)
        try:
            yield Bot(settings, db, pubhub, borchk, fbi, courier, library, session)
        finally:
            await library.catalogue.aclose()
