"""The command line."""

import asyncio
import getpass
import os
import sys
import webbrowser
from collections.abc import Coroutine
from contextlib import AsyncExitStack
from typing import Annotated

import typer

from bot import demo as demos
from bot import doctor as checks
from bot import env_file, logs, running, wiring
from bot.env_file import SettingsError
from bot.sandbox import samples
from bot.settings import Settings, StoreSettings
from storage import retention, rotation, schema
from storage.database import DATABASE_ERRORS, StorageError, describe
from storage.vault import Vault

cli = typer.Typer(
    help="Borrow e-books and audiobooks from a Danish public library, in Slack.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # They can print local variables, which hold secrets.
)


def _run(work: Coroutine[None, None, None]) -> None:
    try:
        asyncio.run(work)
    except SettingsError as error:
        lines = "".join(f"\n  {problem}" for problem in error.problems)
        sys.exit(
            f"The settings need attention:{lines}\nSet them in the environment or in .env (see .env.example)."
        )
    except StorageError as error:
        sys.exit(str(error))
    except DATABASE_ERRORS as error:
        sys.exit(f"The database cannot be used: {describe(error)}. Check DATABASE_URL.")


def _settings(overrides: dict[str, str] | None = None) -> Settings:
    settings = Settings.load(overrides)
    logs.configure(settings.log_level)
    return settings


def _secret(question: str) -> str:
    """Asked for, never passed as an argument, which the shell's history and `ps` would show."""
    try:
        return getpass.getpass(question) if sys.stdin.isatty() else sys.stdin.readline().strip()
    except EOFError:
        return ""


@cli.command()
def demo(
    port: Annotated[int, typer.Option(min=0, max=65535, help="Another is taken if it is busy.")] = 8765,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    link_page: Annotated[bool, typer.Option(help="Link cards on the web page, as with PUBLIC_URL.")] = False,
    language: Annotated[str, typer.Option(help="da or en, as DEFAULT_LANGUAGE.")] = "en",
) -> None:
    """Run the real bot against a sandbox, with a chat page. Needs no settings."""

    async def run() -> None:
        stop = running.stop_signal()
        async with demos.chat_page(demos.free_port(port), link_page=link_page, language=language) as address:
            typer.echo(f"The demo is at {address}/ (a simulation). Stop it with Ctrl-C.")
            # On a server, `webbrowser` would start a text browser in this terminal.
            if browser and (sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()):
                await asyncio.to_thread(webbrowser.open, address)
            await stop.wait()

    logs.configure("WARNING")
    _run(run())


@cli.command()
def serve(
    sandbox: Annotated[
        bool, typer.Option(help="Use real Slack with a made-up library. Nothing is kept.")
    ] = False,
    scheduler: Annotated[bool, typer.Option(help="Send reminders from this process too.")] = True,
) -> None:
    """Migrate the database, then run the bot."""

    async def run() -> None:
        async with AsyncExitStack() as stack:
            settings = _settings(
                await stack.enter_async_context(demos.sandbox_library()) if sandbox else None
            )
            if sandbox:
                typer.echo(f"The library is a simulation. Link card {samples.CARD} with PIN {samples.PIN}.")
            async with wiring.assemble(settings) as bot:
                await running.until_stopped(bot, answers=True, reminds=scheduler)

    _run(run())


@cli.command()
def worker() -> None:
    """Run the scheduler alone, beside `serve --no-scheduler`."""

    async def run() -> None:
        async with wiring.assemble(_settings()) as bot:
            await running.until_stopped(bot, answers=False, reminds=True)

    _run(run())


@cli.command()
def remind() -> None:
    """Settle what a crash left in doubt, read every linked card, send what is due, and exit."""

    async def run() -> None:
        async with wiring.assemble(_settings()) as bot:
            await running.prepare(bot)
            library = bot.library
            stopping = asyncio.ensure_future(running.stop_signal().wait())
            stopping.add_done_callback(lambda _: library.reminders.stop())
            outcome = await library.reminders.full_pass()
            await library.incidents.review()
            await retention.enforce(bot.db, library.clock())
        typer.echo(
            f"Checks: {outcome.cards}. Messages sent: {outcome.messages}. Failed checks: {outcome.failures}."
        )
        if bot.db.file and not outcome.cards:
            typer.echo(f"No card was read from {bot.db.file.absolute()}. Is that the right database?")
        if outcome.failures and outcome.failures == outcome.cards:
            raise typer.Exit(1)

    _run(run())


@cli.command()
def doctor() -> None:
    """Check the set-up against the live services, changing nothing."""

    async def run(settings: Settings, card: str) -> None:
        failures = 0
        async with wiring.assemble(settings) as bot:
            async for finding in checks.examine(bot, card):
                failures += bool(finding.remedy)
                remedy = f"\n      {finding.remedy}" if finding.remedy else ""
                verdict = "FAIL" if remedy else "ok" if finding.was_checked else "skip"
                typer.echo(f"{verdict:5} {finding.subject}: {finding.text}{remedy}")
        if failures:
            raise typer.Exit(1)

    try:
        settings = Settings.load()
    except SettingsError as error:
        sys.exit("\n".join(f"FAIL  Settings: {problem}" for problem in error.problems))
    logs.configure("ERROR")
    typer.echo("ok    Settings: complete")
    _run(run(settings, _secret("Number of a test card (hidden; Enter to skip): ")))


@cli.command()
def migrate() -> None:
    """Bring the database up to this release."""

    async def run() -> None:
        async with wiring.database(StoreSettings.load()) as db:
            await schema.migrate(db)
        typer.echo("The database is up to date.")

    _run(run())


@cli.command()
def rotate_key() -> None:
    """Re-encrypt everything from SECRET_KEY to NEW_SECRET_KEY, which is asked for if it is not set."""

    async def run(settings: StoreSettings, new_key: str) -> None:
        async with wiring.database(settings) as db:
            if not await schema.exists(db):
                raise StorageError(
                    "There is no up-to-date database. Check DATABASE_URL, or run `migrate` first."
                )
            rows = await rotation.rotate(db, Vault(new_key))
        done = "The database already has the new key." if rows is None else f"Re-encrypted rows: {rows}."
        typer.echo(f"{done} Now set SECRET_KEY to the new key, and start the bot.")

    try:
        settings = StoreSettings.load()
    except SettingsError as error:
        sys.exit(str(error))
    new_key = settings.new_secret_key or env_file.clean(_secret("New SECRET_KEY (hidden): "))
    if len(new_key) < 32 or new_key == settings.secret_key:
        sys.exit("The new key (NEW_SECRET_KEY) must have 32 characters or more, and differ from SECRET_KEY.")
    if (
        not settings.new_secret_key
        and sys.stdin.isatty()
        and env_file.clean(_secret("Once more: ")) != new_key
    ):
        sys.exit("The two differ. Nothing was changed.")
    _run(run(settings, new_key))
