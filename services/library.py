"""All the services, put together."""

from collections.abc import Awaitable, Callable
from functools import partial

from services.accounts import Accounts
from services.borchk import BorChk
from services.catalogue import Catalogue
from services.clock import Clock
from services.courier import Courier
from services.fbi import Fbi
from services.incidents import Incidents, probe_pubhub
from services.lending import Lending
from services.linking import Linking
from services.municipalities import Municipalities
from services.offers import Offers
from services.pubhub import Pubhub
from services.reminders import Pace, Rounds
from services.reminders.pacing import Pacer
from services.reminders.visit import Means
from services.reserving import Reserving
from services.search import Search
from services.shelves import Shelves
from services.support import Support
from services.wishlist import Wishlist
from storage.database import Database


class Library:
    def __init__(
        self,
        db: Database,
        pubhub: Pubhub,
        borchk: BorChk,
        fbi: Fbi | None,
        courier: Courier,
        pace: Pace,
        municipalities: Municipalities,
        clock: Clock,
    ) -> None:
        probes: dict[str, Callable[[], Awaitable[object]]] = {
            "Pubhub": partial(probe_pubhub, db, pubhub),
            "BorChk": borchk.probe,
        }
        if fbi:
            probes["FBI"] = partial(fbi.search, "a", limit=1)
        self.clock = clock
        self.catalogue = Catalogue(pubhub)
        self.incidents = Incidents(db, courier, probes, clock)
        self.accounts = Accounts(db, pubhub, clock)
        self.linking = Linking(db, borchk, pubhub, municipalities, clock)
        self.offers = Offers(db, pubhub, self.catalogue, clock)
        self.lending = Lending(db, pubhub, self.catalogue, self.incidents, clock)
        self.reserving = Reserving(db, pubhub, self.catalogue, self.offers, clock)
        self.wishlist = Wishlist(pubhub, self.catalogue)
        self.shelves = Shelves(db, pubhub, self.catalogue, clock)
        self.search = Search(fbi, pubhub)
        self.support = Support(db, pubhub, self.catalogue, clock)
        pacer = Pacer(pace, pubhub.upstream)
        means = Means(
            db,
            pubhub,
            self.catalogue,
            self.lending,
            self.shelves,
            self.accounts,
            self.incidents,
            courier,
            pacer,
            clock,
        )
        self.reminders = Rounds(means, pace.visitors)
