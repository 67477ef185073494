"""One thing that one person asked for."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from handlers.courier import SlackCourier
from handlers.places import Place
from handlers.tasks import Tasks
from handlers.translator import Translator
from handlers.views.kit import Screen
from model.patrons import Patron
from services.container import Services


@dataclass(frozen=True)
class Request:
    """Who asks, what they typed or clicked, and where the answer goes."""

    services: Services
    courier: SlackCourier
    tasks: Tasks
    patron: Patron
    t: Translator
    place: Place
    text: str = field(default="", repr=False)  # A command's argument, or a button's value.
    fields: Mapping[str, list[str]] = field(default_factory=dict, repr=False)
    channel: str | None = None  # Where a command was typed.
    command: str = field(default="", repr=False)  # What to go on with once a card is linked.

    async def show(self, screen: Screen) -> None:
        await self.place.show(self.t, screen)

    async def show_outcome(self, screen: Screen) -> None:
        await self.place.show_outcome(self.t, screen)

    def typed(self, name: str) -> str:
        """What stands in one field of a form."""
        return "".join(self.fields.get(name, ()))

    async def link_page(self, command: str, *, may_renew: bool) -> str:
        """A new address of the link page, which answers here with the command afterwards."""
        invitation = self.place.invitation(command)
        token = await self.services.linking.invite(self.patron, invitation, may_renew=may_renew)
        return f"{self.t.setup.public_url}link/{token}"

    def from_patron(self, patron: Patron) -> "Request":
        """The same request, once the patron's card or language has changed."""
        return replace(self, patron=patron, t=self.courier.translator(patron))
