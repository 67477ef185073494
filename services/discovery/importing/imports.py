"""An import from its beginning to the wishlist. It never borrows or reserves."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Sequence
from dataclasses import dataclass, field, replace

from model.imports import Lease, ListedBook, ListImport
from model.patrons import Invitation, Patron
from model.problems import ImportIsGone, ImportUnderWay, Refused, card_of
from model.refusals import ABOUT_THE_ISBN
from services.accounts.patrons import Patrons
from services.circulation.holdings import Holdings
from services.clock import Clock
from services.discovery.importing import wanted as wanted_books
from services.discovery.importing.calls import CALL_SECONDS, PacedCalls
from services.discovery.importing.identifying import WorkFinder
from services.discovery.importing.looking_up import Lookup
from services.discovery.importing.wanted import Wanted
from services.fbi import Fbi
from services.lenders import Lenders
from services.reminders.pacing import Pacer
from services.upstream import answer_within
from storage import list_imports, upload_links
from storage.database import Database

Progress = Callable[[int, int], Awaitable[None]]  # Is told how many books are done, and of how many.

_BATCH = 16  # As many ISBNs as the catalogue takes in one call.


@dataclass(frozen=True)
class PacedCatalogue:
    """The catalogue, and the pace that all imports together keep towards it."""

    fbi: Fbi
    pacer: Pacer


@dataclass(frozen=True)
class Added:
    """How many of the ticked books are on the wishlist now, and how many the library would not take."""

    count: int
    refused: int


@dataclass(frozen=True)
class Imports:
    """Looks a reading list up, keeps the result, and adds the ticked books to the wishlist.

    Slow work comes in two steps: one takes the lease at once, and the next works and gives it back.
    """

    db: Database
    catalogue: PacedCatalogue | None
    lenders: Lenders
    patrons: Patrons
    holdings: Holdings
    pacer: Pacer
    clock: Clock
    _reading: asyncio.Lock = field(default_factory=asyncio.Lock)

    async def invite(self, invitation: Invitation) -> str:
        """A token for the upload page."""
        return await upload_links.issue(self.db, invitation, self.clock())

    async def invitation(self, token: str) -> Invitation | None:
        return await upload_links.find(self.db, token, self.clock())

    async def spend(self, token: str) -> bool:
        """Use the token up. False if someone was quicker."""
        return await upload_links.spend(self.db, token, self.clock())

    async def read_file(self, content: bytes) -> list[Wanted]:
        """One file at a time, since each thread takes turns with the one that answers people."""
        async with self._reading:
            return await asyncio.to_thread(wanted_books.in_file, content)

    async def read_text(self, text: str) -> list[Wanted]:
        return await asyncio.to_thread(wanted_books.in_text, text)

    async def latest(self, patron: Patron) -> ListImport | None:
        card_of(patron)
        return await list_imports.find(self.db, patron.user_id, self.clock())

    async def result(self, patron: Patron, run: str) -> ListImport:
        """The import that a button is about."""
        latest = await self.latest(patron)
        if latest is None or latest.run != run or not latest.books:
            raise ImportIsGone
        return latest

    async def begin(self, patron: Patron, count: int) -> Lease:
        """Take the lease for `look_up`. An earlier result gives way."""
        lease = await list_imports.begin(self.db, card_of(patron), count, self.clock())
        if lease is None:
            raise ImportUnderWay
        return lease

    async def look_up(
        self, patron: Patron, lease: Lease, wanted: Sequence[Wanted], progress: Progress
    ) -> ListImport:
        """Find every book, and keep the result for the patron to choose from."""
        catalogue = self.catalogue
        finder = WorkFinder(catalogue.fbi, PacedCalls(catalogue.pacer)) if catalogue else None
        lender, calls = self.lenders.current, PacedCalls(self.pacer)
        lookup = Lookup(patron.user_id, self.patrons, finder, lender, self.holdings, calls)
        books: list[ListedBook] = []
        try:
            for start in range(0, len(wanted), _BATCH):
                books += await lookup.of(wanted[start : start + _BATCH])
                await self._renew(lease, len(books))
                await progress(len(books), len(wanted))
            result = ListImport(lease.run, _each_once(books))
            await self._save(lease, result)
        finally:
            await self.release(lease)
        return result

    async def tick(
        self, patron: Patron, run: str, shown: Collection[str], ticked: Collection[str]
    ) -> ListImport:
        """Of the ISBNs that were shown, these are ticked now and the others are not."""
        lease = await self._resume(patron, await self.result(patron, run))
        try:
            result = await self.result(patron, run)
            books = tuple(
                replace(book, is_ticked=book.isbn in ticked) if book.isbn in shown else book
                for book in result.books
            )
            await self._save(lease, replace(result, books=books))
        finally:
            await self.release(lease)
        return ListImport(run, books)

    async def confirm(self, patron: Patron, run: str) -> tuple[Lease, list[ListedBook]]:
        """Take the lease for `add`, and give the ticked books."""
        result = await self.result(patron, run)
        return await self._resume(patron, result), result.ticked

    async def add(
        self, patron: Patron, lease: Lease, books: Sequence[ListedBook], progress: Progress
    ) -> Added:
        """Put the books on the wishlist, and forget the import. After a failure it can be done again."""
        card, refused = card_of(patron), 0
        try:
            with answer_within(CALL_SECONDS):
                wished = {item.isbn for item in await self.lenders.of(card).wishlist(card)}
            for done, book in enumerate(books):
                if book.isbn not in wished:
                    await self._renew(lease, done)
                    refused += not await self._wish(patron.user_id, book)
                await progress(done + 1, len(books))
            await list_imports.forget(self.db, lease)
        finally:
            await self.release(lease)
        return Added(len(books) - refused, refused)

    async def discard(self, patron: Patron, run: str) -> None:
        await list_imports.forget(self.db, await self._resume(patron, await self.result(patron, run)))

    async def release(self, lease: Lease) -> None:
        await list_imports.release(self.db, lease)

    async def _wish(self, user_id: str, book: ListedBook) -> bool:
        """False if the lender will not have this one book."""
        card = card_of(await self.patrons.find(user_id))  # A login may have replaced the card meanwhile.
        lender = self.lenders.of(card)
        try:
            async with self.pacer.turn():
                with answer_within(CALL_SECONDS):
                    await lender.set_wished(card, book.isbn, wanted=True, title=book.title or None)
        except Refused as error:
            if error.refusal.reason not in ABOUT_THE_ISBN:
                raise
            return False
        return True

    async def _resume(self, patron: Patron, result: ListImport) -> Lease:
        total = len(result.ticked)
        lease = await list_imports.resume(self.db, patron.user_id, result.run, total, self.clock())
        if lease is None:
            raise ImportUnderWay
        return lease

    async def _renew(self, lease: Lease, done: int) -> None:
        if not await list_imports.renew(self.db, lease, done, self.clock()):
            raise ImportIsGone

    async def _save(self, lease: Lease, result: ListImport) -> None:
        if not await list_imports.save(self.db, lease, result.books):
            raise ImportIsGone


def _each_once(books: Sequence[ListedBook]) -> tuple[ListedBook, ...]:
    """Two lines can lead to one edition. A sure match then wins over a doubtful one."""
    kept: dict[object, ListedBook] = {}
    for book in books:
        key = book.isbn or book.listed_as or book.position
        if key not in kept or (kept[key].is_doubtful and not book.is_doubtful):
            kept[key] = book
    return tuple(kept.values())
