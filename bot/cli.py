"""The command line."""

import asyncio
import getpass
import os
import sys
import webbrowser
from collections.abc import Coroutine
from contextlib import AsyncExitStack
from typing import Annotated, Literal

import typer

from bot import demo as demos
from bot import doctor as checks
from bot import env_file, logs, progress, running, wiring
from bot import manifest as manifests
from bot.env_file import SettingsError
from bot.sandbox import samples
from bot.settings import (
    FOR_ANSWERING,
    FOR_LISTENING,
    FOR_REMINDING,
    FOR_ROTATING,
    FOR_WORKER,
    SHORTEST_KEY,
    ManifestSettings,
    SchedulerSettings,
    Settings,
    StoreSettings,
)
from services.reminders import Totals
from storage import retention, rotation, schema
from storage.database import DATABASE_ERRORS, StorageError, describe
from storage.vault import Vault

_WHERE_TO_SET = "Set them in the environment or in .env (see .env.example)."

cli = typer.Typer(
    help="Borrow e-books and audiobooks from a Danish public library, in Slack.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,  # They can print local variables, which hold secrets.
)


def _run(work: Coroutine[None, None, None]) -> None:
    # psycopg cannot use the loop that Windows has by default.
    try:
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
            runner.run(work)
    except SettingsError as error:
        sys.exit(_needing_attention(error))
    except StorageError as error:
        sys.exit(str(error))
    except DATABASE_ERRORS as error:
        sys.exit(f"The database cannot be used: {describe(error)}. Check DATABASE_URL.")


def _needing_attention(error: SettingsError) -> str:
    lines = "".join(f"\n  {problem}" for problem in error.problems)
    return f"The settings need attention:{lines}\n{_WHERE_TO_SET}"


def _server_settings(overrides: dict[str, str] | None = None, *, reminds: bool = True) -> Settings:
    unused = FOR_ROTATING | FOR_WORKER
    settings = Settings.load(overrides, unused if reminds else unused | FOR_REMINDING)
    logs.configure(settings.log_level)
    return settings


def _scheduler_settings(*, may_listen: bool) -> Settings:
    unused = FOR_ROTATING | FOR_ANSWERING
    settings = SchedulerSettings.load(unused=unused | FOR_LISTENING | (set() if may_listen else FOR_WORKER))
    if settings.worker_port is not None:
        settings = SchedulerSettings.load(unused=unused)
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
    port: Annotated[
        int, typer.Option(min=0, max=65535, help="The page's port. Another is taken if it is busy.")
    ] = 8765,
    browser: Annotated[bool, typer.Option(help="Open the page in a browser.")] = True,
    lender: Annotated[Literal["pubhub", "biblio"], typer.Option(help="Who lends the books.")] = "pubhub",
    login: Annotated[bool, typer.Option(help="Offer a simulated national login. Biblio always does.")] = True,
    link_page: Annotated[bool, typer.Option(help="With --no-login, link cards on the web page.")] = False,
    language: Annotated[Literal["da", "en"], typer.Option(help="The language that the bot speaks.")] = "en",
) -> None:
    """Run the real bot against a sandbox, with a chat page. Needs no settings."""

    async def run() -> None:
        stop = running.stop_signal()
        async with demos.chat_page(
            demos.free_port(port), lender=lender, login=login, link_page=link_page, language=language
        ) as address:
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
            overrides = await stack.enter_async_context(demos.sandbox_library()) if sandbox else None
            settings = _server_settings(overrides, reminds=scheduler)
            if sandbox:
                typer.echo(f"The library is a simulation. Link card {samples.CARD} with PIN {samples.PIN}.")
            async with wiring.assemble(settings) as bot:
                await running.until_stopped(bot, answers=True, reminds=scheduler)

    _run(run())


@cli.command()
def worker() -> None:
    """Run the scheduler alone, beside `serve --no-scheduler`."""

    async def run() -> None:
        async with wiring.assemble(_scheduler_settings(may_listen=True)) as bot:
            await running.until_stopped(bot, answers=False, reminds=True)

    _run(run())


@cli.command()
def remind() -> None:
    """Settle what a crash left in doubt, read every linked card, send what is due, and exit."""

    async def run() -> None:
        async with wiring.assemble(_scheduler_settings(may_listen=False)) as bot:
            await running.prepare(bot)
            services = bot.services
            stopping = asyncio.ensure_future(running.stop_signal().wait())
            stopping.add_done_callback(lambda _: services.reminders.stop())
            totals = Totals()
            with progress.shown(lambda: f"Checking cards: {totals.cards} so far"):
                await services.reminders.full_pass(totals)
            await services.incidents.review()
            await retention.enforce(bot.db, services.clock())
        typer.echo(
            f"Checks: {totals.cards}. Messages sent: {totals.messages}. Failed checks: {totals.failures}."
        )
        if bot.db.file and not totals.cards:
            typer.echo(f"No card was read from {bot.db.file.absolute()}. Is that the right database?")
        if totals.failures and totals.failures == totals.cards:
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
                verdict = finding.verdict
                typer.echo(f"{verdict:5} {finding.subject}: {finding.text}{remedy}")
        if failures:
            raise typer.Exit(1)

    try:
        settings = _server_settings()
    except SettingsError as error:
        failures = "".join(f"FAIL  Settings: {problem}\n" for problem in error.problems)
        sys.exit(f"{failures}      {_WHERE_TO_SET} docs/setup.md says which each set-up needs.")
    logs.configure("ERROR")
    typer.echo("ok    Settings: complete")
    card = _secret("Number of a test card (hidden; Enter to skip): ") if settings.takes_cards else ""
    _run(run(settings, card))


@cli.command()
def manifest(
    http: Annotated[
        bool | None,
        typer.Option("--http/--socket-mode", help="By default the mode that `serve` would run in."),
    ] = None,
    unfurl: Annotated[
        list[str] | None,
        typer.Option(metavar="DOMAIN", help="Unfurl its links, besides LIBRARY_URL's. It can be repeated."),
    ] = None,
    link: Annotated[bool, typer.Option(help="Print a link that creates the app instead.")] = False,
) -> None:
    """Print the Slack manifest that fits the settings. Needs no token."""
    try:
        settings = ManifestSettings.load(unused={name.upper() for name in StoreSettings.model_fields})
        content = manifests.for_settings(settings, http=http, unfurl=unfurl or ())
    except SettingsError as error:
        sys.exit(_needing_attention(error))
    except ValueError as error:
        sys.exit(f"--unfurl: {error}")
    if settings.library_url and not manifests.domain_of(settings.library_url):
        typer.echo("LIBRARY_URL's host is left out: Slack cannot unfurl it.", err=True)
    typer.echo(manifests.as_link(content) if link else manifests.as_yaml(content).rstrip())


@cli.command()
def migrate() -> None:
    """Bring the database up to this release."""

    async def run() -> None:
        async with wiring.database(StoreSettings.load(unused={"LOG_LEVEL", *FOR_ROTATING})) as db:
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
            count = rotation.Progress()
            with progress.shown(lambda: f"Re-encrypting: {count.done} of {count.total} rows"):
                rows = await rotation.rotate(db, Vault(new_key), count)
        done = "The database already has the new key." if rows is None else f"Re-encrypted rows: {rows}."
        typer.echo(f"{done} Now set SECRET_KEY to the new key, and start the bot.")

    try:
        settings = StoreSettings.load(unused={"LOG_LEVEL"})
    except SettingsError as error:
        sys.exit(str(error))
    new_key = settings.new_secret_key or env_file.unquote(_secret("New SECRET_KEY (hidden): "))
    if len(new_key) < SHORTEST_KEY or new_key == settings.secret_key:
        sys.exit("The new key (NEW_SECRET_KEY) must have 32 characters or more, and differ from SECRET_KEY.")
    if (
        not settings.new_secret_key
        and sys.stdin.isatty()
        and env_file.unquote(_secret("Once more: ")) != new_key
    ):
        sys.exit("The two differ. Nothing was changed.")
    _run(run(settings, new_key))
