"""Shows how far a long command has come."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.spinner import Spinner


@contextmanager
def shown(describe: Callable[[], str]) -> Iterator[None]:
    """A line that is kept up to date on a terminal, and wiped afterwards. A pipe gets nothing."""
    if not sys.stdout.isatty():  # Not left to rich, which takes a pipe for a terminal under FORCE_COLOR.
        yield
        return
    spinner = Spinner("line")

    def line() -> Spinner:
        spinner.update(text=describe())
        return spinner

    with Live(console=Console(), get_renderable=line, transient=True):
        yield
