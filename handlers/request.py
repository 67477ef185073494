"""One thing that one person asked for, and the routes that lead to its handler."""

from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from handlers.courier import SlackCourier
from handlers.reply import Reply
from handlers.slack import Person
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from handlers.work import Work
from services.library import Library
from storage.patrons import Account, Patron


@dataclass
class Request:
    library: Library
    courier: SlackCourier
    work: Work
    routes: "Mapping[str, Route]"
    reply: Reply
    patron: Patron
    t: Voice
    person: Person | None = None
    text: str = field(default="", repr=False)  # A command's argument, or a button's value.
    fields: Mapping[str, list[str]] = field(default_factory=dict, repr=False)
    event: Json = field(default_factory=dict, repr=False)
    channel: str | None = None  # Where a command was typed.
    home_pages: str | None = None  # Set for a click on Home: the page that each part is on.
    listed_on: str | None = None  # Set for a click in a list: its part and page.
    reminder: tuple[Json, str] | None = field(default=None, repr=False)  # The DM and the block clicked in.
    wanted: str = field(default="", repr=False)  # The command to go on with once a card is linked.

    @property
    def account(self) -> Account:
        return self.person.account if self.person else self.patron.account

    async def show(self, screen: Screen) -> None:
        await self.reply.show(self.t, screen)

    def typed(self, name: str) -> str:
        return "".join(self.fields.get(name, ()))

    def become(self, patron: Patron) -> None:
        self.patron, self.t = patron, self.courier.voice(patron, self.person)


Handler = Callable[[Request], Awaitable[None]]


class Trait(Enum):
    CHANGES_SHELF = auto()  # Home, and the list that was clicked in, are drawn again afterwards.
    NO_MODAL = auto()  # From Home it opens its own form, or needs no answer.
    STAFF_ONLY = auto()
    SETTLES_REMINDER = auto()  # The buttons that were used give way to the outcome.


@dataclass(frozen=True)
class Route:
    handler: Handler
    traits: tuple[Trait, ...]


class Router(dict[str, Route]):
    """A feature's routes, by command, subcommand ("/library link"), action, form or event."""

    def on(self, name: str, *traits: Trait) -> Callable[[Handler], Handler]:
        def register(handler: Handler) -> Handler:
            self[name] = Route(handler, traits)
            return handler

        return register
