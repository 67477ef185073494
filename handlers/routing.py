"""The routes that lead from what Slack sends to a handler."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import TypeVar

from handlers.buttons import Button
from handlers.request import Request

B = TypeVar("B", bound=Button)
Handler = Callable[[Request], Awaitable[None]]
ClickHandler = Callable[[Request, B], Awaitable[None]]


def _no_command(text: str) -> str:
    return ""


@dataclass(frozen=True)
class Route:
    handler: Handler
    changes_shelf: bool = False  # Home, and the list that was clicked in, are drawn again afterwards.
    needs_modal: bool = True  # From Home, the answer needs a modal to be opened for it.
    command: Callable[[str], str] = _no_command  # From the text, what to go on with after linking.


class Router(dict[str, Route]):
    """A feature's routes, by command, subcommand ("/library link"), form, event or button action."""

    def on(
        self, name: str, *, changes_shelf: bool = False, command: Callable[[str], str] = _no_command
    ) -> Callable[[Handler], Handler]:
        """Register the handler of a command, a form or an event."""

        def register(handler: Handler) -> Handler:
            self[name] = Route(handler, changes_shelf, command=command)
            return handler

        return register

    def click(
        self, button: type[B], *, changes_shelf: bool = False, needs_modal: bool = True
    ) -> Callable[[ClickHandler[B]], ClickHandler[B]]:
        """Register the handler of a button, which is handed the button's value."""

        def register(handler: ClickHandler[B]) -> ClickHandler[B]:
            async def handle(request: Request) -> None:
                await handler(request, button.read(request.text))

            self[button.action] = Route(
                handle, changes_shelf, needs_modal, lambda value: button.read(value).command()
            )
            return handler

        return register
