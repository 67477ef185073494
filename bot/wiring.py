"""Builds the bot from its settings."""

from collections.abc import AsyncIterator
from contextlib import aclosing, asynccontextmanager
from dataclasses import dataclass
from functools import partial

import aiohttp
from yarl import URL

from bot import proxy
from bot.clients import Clients, connect
from bot.settings import Settings, StoreSettings
from handlers.courier import SlackCourier
from handlers.slack import Slack
from handlers.translator import Setup
from services.accounts.card_check import CardCheck
from services.accounts.handover import Handover
from services.accounts.linking import Linking
from services.accounts.logins import Logins
from services.accounts.municipalities import Municipalities
from services.accounts.patrons import Patrons
from services.accounts.roster import Roster
from services.accounts.settings import PatronSettings
from services.catalogue import Catalogue
from services.circulation.holdings import Holdings
from services.circulation.lending import Lending
from services.circulation.lists import Lists
from services.circulation.reserving import Reserving
from services.circulation.shelves import Shelves
from services.circulation.wishlist import Wishlist
from services.clock import Clock, system_clock
from services.container import Services
from services.courier import Courier
from services.discovery.book_lists import BookLists
from services.discovery.book_pages import BookPages
from services.discovery.full_quotas import FullQuotas
from services.discovery.importing.imports import Imports, PacedCatalogue
from services.discovery.previews import Previews
from services.discovery.search import Search
from services.discovery.suggestions import Suggestions
from services.lenders import Lender, Lenders
from services.lenders.biblio import BiblioLender
from services.lenders.biblio_catalogue import BiblioCatalogue
from services.lenders.pubhub import PubhubLender
from services.reminders import Pace, Reminders
from services.reminders.acting import Actor
from services.reminders.outbox import Outbox
from services.reminders.pacing import Pacer
from services.reminders.reading import Reader
from services.reminders.visit import Visitor
from services.reminders.watching import Watcher
from services.support.desk import SupportDesk
from services.support.incidents import Incidents, Probe, probe_lender
from services.support.report import Reports
from services.upstream import DEFAULT_LIMITS, Limits
from services.watches.daily_checks import DailyChecks
from services.watches.obstacles import Obstacles
from services.watches.watches import Watches
from storage.database import Database


@dataclass(frozen=True)
class Bot:
    """All that one process is made of."""

    settings: Settings
    db: Database
    session: aiohttp.ClientSession
    clients: Clients
    lenders: Lenders
    courier: SlackCourier
    services: Services


def database(settings: StoreSettings) -> aclosing[Database]:
    """The database that the settings name, closed when the block ends."""
    return aclosing(Database(settings.database_url, settings.secret_key, settings.other_key_spellings))


@asynccontextmanager
async def assemble(
    settings: Settings, clock: Clock = system_clock, limits: Limits = DEFAULT_LIMITS
) -> AsyncIterator[Bot]:
    """Build the bot, without calling anyone yet."""
    connector = proxy.connector(settings)
    async with (
        aiohttp.ClientSession(connector=connector, cookie_jar=aiohttp.DummyCookieJar()) as session,
        database(settings) as db,
    ):
        clients = connect(settings, session, limits, clock)
        catalogue = Catalogue(clients.fbi)
        lenders = _lenders(settings, db, clients, catalogue, clock)
        slack = Slack(session, settings.slack_bot_token, settings.slack_api_url)
        courier = SlackCourier(slack, _setup(settings, lenders), clock)
        services = _services(settings, db, clients, catalogue, lenders, courier, clock)
        try:
            yield Bot(settings, db, session, clients, lenders, courier, services)
        finally:
            for lender in lenders.all:
                await lender.aclose()


def _lenders(
    settings: Settings, db: Database, clients: Clients, catalogue: Catalogue, clock: Clock
) -> Lenders:
    """New loans go to the first. Pubhub comes second where the library has left it."""
    lenders: list[Lender] = []
    if clients.biblio and clients.login:
        lenders.append(
            BiblioLender(
                clients.biblio,
                BiblioCatalogue(clients.biblio, clients.login, catalogue, clock),
                db,
                clock,
                library_url=settings.library_url,
                municipality=Municipalities.of(settings.municipalities, settings.own_library).own,
            )
        )
    if clients.pubhub:
        lenders.append(
            PubhubLender(
                clients.pubhub, clock, reader_url=settings.reader_url, player_url=settings.player_url
            )
        )
    return Lenders(*lenders)


def _setup(settings: Settings, lenders: Lenders) -> Setup:
    return Setup(
        public_url=settings.public_url,
        support_channel=settings.support_channel,
        support_language=settings.support_language or settings.default_language or "en",
        default_language=settings.default_language,
        has_search=settings.fbi_url is not None,
        lender=lenders.current.abilities,
        login_origin=str(URL(settings.login_url).origin()) if settings.login_client_id else None,
        takes_cards=settings.takes_cards,
    )


def _probes(db: Database, clients: Clients, lenders: Lenders) -> dict[str, Probe]:
    probes: dict[str, Probe] = {lender.name: partial(probe_lender, db, lender) for lender in lenders.all}
    if clients.borchk:
        probes["BorChk"] = clients.borchk.probe
    if clients.login:
        probes["Login"] = partial(clients.login.probe, None)
    if clients.fbi:
        probes["FBI"] = partial(clients.fbi.search, "a", limit=1)
    return probes


def _services(
    settings: Settings,
    db: Database,
    clients: Clients,
    catalogue: Catalogue,
    lenders: Lenders,
    courier: Courier,
    clock: Clock,
) -> Services:
    municipalities = Municipalities.of(settings.municipalities, settings.own_library)
    incidents = Incidents(db, courier, _probes(db, clients, lenders), clock)
    patrons = Patrons(db, lenders, clock)
    handover = Handover(db, lenders, patrons, clock)
    card_check = logins = None
    if clients.borchk:
        card_check = CardCheck(db, clients.borchk, municipalities, clock)
    if clients.login:
        logins = Logins(db, clients.login, settings.login_agency, municipalities, lenders, clock)
    lists = Lists(db, lenders, clock)
    holdings = Holdings(db, lenders, lists, clock)
    lending = Lending(db, lenders, lists, incidents, clock)
    shelves = Shelves(db, lenders, holdings, incidents, clock)
    obstacles = Obstacles(db, lenders, holdings, clock)
    full_quotas = FullQuotas(clock)
    search = Search(clients.fbi, catalogue, holdings, full_quotas)

    pace = Pace(settings.poll_rate, settings.poll_concurrency)
    pacer = Pacer(pace, lenders.current.upstream)
    paced_catalogue = PacedCatalogue(clients.fbi, Pacer(pace, clients.fbi.upstream)) if clients.fbi else None
    outbox = Outbox(db, courier, clock)
    reader = Reader(db, lenders, lists, outbox, incidents, pacer, clock)
    roster = Roster(patrons, courier, clock)
    actor = Actor(
        db, lenders, patrons, roster, handover, lending, shelves, incidents, courier, outbox, pacer, clock
    )
    daily_checks = DailyChecks(db, lenders, catalogue, obstacles, clock)
    watcher = Watcher(db, lenders, daily_checks, obstacles, incidents, pacer)

    return Services(
        clock=clock,
        patrons=patrons,
        settings=PatronSettings(db, lenders, clock),
        linking=Linking(db, card_check, lenders, patrons, handover, clock),
        logins=logins,
        holdings=holdings,
        lending=lending,
        reserving=Reserving(db, lenders, holdings, lending, clock, is_paused=settings.reservations_paused),
        shelves=shelves,
        wishlist=Wishlist(lenders, holdings),
        watches=Watches(db, catalogue, obstacles, clock),
        search=search,
        book_pages=BookPages(search, holdings, full_quotas),
        book_lists=BookLists(search, catalogue, lenders, holdings),
        suggestions=Suggestions(clients.fbi, catalogue, holdings),
        full_quotas=full_quotas,
        previews=Previews(search, lenders),
        imports=Imports(db, paced_catalogue, lenders, patrons, holdings, pacer, clock),
        reminders=Reminders(db, Visitor(db, reader, actor, watcher), roster, pacer, pace.visitors, clock),
        support=SupportDesk(db, lenders, lists, patrons, clock),
        reports=Reports(db, lenders, clock),
        incidents=incidents,
    )
