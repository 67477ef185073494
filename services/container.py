"""Every service that a handler or a job can call. bot/wiring.py builds it."""

from dataclasses import dataclass

from services.accounts.linking import Linking
from services.accounts.logins import Logins
from services.accounts.patrons import Patrons
from services.accounts.settings import PatronSettings
from services.circulation.holdings import Holdings
from services.circulation.lending import Lending
from services.circulation.reserving import Reserving
from services.circulation.shelves import Shelves
from services.circulation.wishlist import Wishlist
from services.clock import Clock
from services.discovery.book_lists import BookLists
from services.discovery.book_pages import BookPages
from services.discovery.full_quotas import FullQuotas
from services.discovery.importing.imports import Imports
from services.discovery.previews import Previews
from services.discovery.search import Search
from services.discovery.suggestions import Suggestions
from services.reminders import Reminders
from services.support.desk import SupportDesk
from services.support.incidents import Incidents
from services.support.report import Reports
from services.watches.watches import Watches


@dataclass(frozen=True)
class Services:
    """The services of one process, by name."""

    clock: Clock
    patrons: Patrons
    settings: PatronSettings
    linking: Linking
    logins: Logins | None
    holdings: Holdings
    lending: Lending
    reserving: Reserving
    shelves: Shelves
    wishlist: Wishlist
    watches: Watches
    search: Search
    book_pages: BookPages
    book_lists: BookLists
    suggestions: Suggestions
    full_quotas: FullQuotas
    previews: Previews
    imports: Imports
    reminders: Reminders
    support: SupportDesk
    reports: Reports
    incidents: Incidents
