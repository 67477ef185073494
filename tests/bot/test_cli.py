"""The command line, as real processes."""

import asyncio
import json
import os
import re
import signal
import sys
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pytest

from benchmarks.processes import Process, until
from bot.demo import free_port
from bot.sandbox import samples
from bot.sandbox.faults import Fault
from tests.world import SECRET_KEY


@pytest.fixture
def clock(clock):
    clock.now = datetime.now(UTC)
    return clock


@pytest.fixture
async def process(world, tmp_path):
    made = []

    def process(*arguments, module="bot", **changes):
        port = free_port()
        world.people.bot_url = f"http://127.0.0.1:{port}" if "serve" in arguments else world.people.bot_url
        settings = world.settings | {"PORT": str(port), "LOG_LEVEL": "DEBUG"} | changes
        made.append(Process(settings, tmp_path / f"{len(made)}.log", *arguments, module=module))
        return made[-1]

    yield process
    for each in made:
        await each.stop(signal.SIGKILL)


@pytest.fixture
def run(process):
    async def run(*arguments, **changes):
        ran = process(*arguments, **changes)
        await ran.launch()
        status = await ran.child.wait()
        assert "Traceback" not in ran.output()
        return status, ran.output()

    return run


@pytest.mark.slow
async def test_what_stops_a_start_is_said_plainly(world, run):
    for changes, said in (
        ({"PUBHUB_URL": "", "SECRET_KEY": "short"}, r"SECRET_KEY must have 32.*\n.*PUBHUB_URL is missing"),
        ({"SECRET_KEY": "x" * 32}, "not the key that this database is encrypted with"),
        ({"SLACK_BOT_TOKEN": "xoxb-wrong"}, "SLACK_BOT_TOKEN is rejected"),
        ({"SLACK_APP_TOKEN": "xapp-wrong"}, "SLACK_APP_TOKEN is rejected"),
        ({"PORT": str(world.running.port)}, "cannot be listened on.*PORT"),
        ({"DATABASE_URL": "sqlite:///no/such/folder/x.db"}, "Check DATABASE_URL"),
    ):
        status, output = await run("serve", **changes)
        assert status == 1
        assert re.search(said, output), output


async def test_sigterm_finishes_the_loan_in_hand_and_the_log_keeps_no_secret(world, process, free):
    server, person = process("serve"), world.person()
    await server.start()
    await world.people.command(person.id, "/library link")
    await until(lambda: world.slack.modals)
    await world.people.submit(person.id, {"card": person.card.card, "pin": person.card.pin})
    world.pubhub.add("GetProductLoanStatus", Fault.HTML)
    await world.people.command(person.id, f"/borrow {free}")
    await until(lambda: "Reference" in person.seen[-1])
    reference = person.seen[-1].text.split()[-1]

    world.pubhub.latency = 0.5
    await person.forges("borrow", free)
    assert await server.stop() == 0
    assert "You have borrowed" in person.seen[-1]
    lines = [json.loads(line) for line in server.output().splitlines()]
    assert reference in [line.get("reference") for line in lines]
    assert not [x for x in (person.card.card, person.card.pin, free, "xoxb") if x in server.output()]


async def test_remind_is_one_pass_that_reads_every_card(world, run, patron, free):
    await patron.sets(quiet_from="0", quiet_until="0")
    await world.services.reminders.tick()
    world.lender.lend(patron.card, free).age(world.clock() + timedelta(2))
    for sent in (1, 0):
        status, output = await run("remind")
        assert (status, f"Messages sent: {sent}." in output, len(patron.dms)) == (0, True, 1)
    world.pubhub.add("*", 118)
    assert (await run("remind"))[0] == 1


@pytest.mark.slow
async def test_migrate_doctor_and_rotate_key(run, patron):
    assert await run("migrate", SLACK_BOT_TOKEN="") == (0, "The database is up to date.\n")
    assert (await run("rotate-key"))[0] == 1
    assert "Re-encrypted rows: 2." in (await run("rotate-key", NEW_SECRET_KEY=SECRET_KEY.upper()))[1]
    assert (await run("doctor", SECRET_KEY=SECRET_KEY.upper()))[0] == 0
    status, output = await run("doctor")
    assert (status, output.count("FAIL")) == (1, 1)


async def test_serve_with_a_sandbox_library_needs_only_slack(world, process):
    unset = {name: "" for name in world.settings if not name.startswith(("SLACK", "PORT"))}
    server, person = process("serve", "--sandbox", **unset | {"MUNICIPALITIES": "751"}), world.person()
    await server.start()
    assert samples.CARD in server.output()
    await world.people.command(person.id, "/borrow lykke-per")
    await until(lambda: person.seen)
    assert "Available now" in person.seen[0]
    await world.people.command(person.id, "/library link")
    await until(lambda: person.id in world.slack.modals)
    assert not await world.people.submit(person.id, {"card": samples.CARD, "pin": samples.PIN})
    await until(lambda: any("is linked" in each for each in person.seen), 10)
    assert not world.fbi.calls
    assert await server.stop() == 0


async def test_the_procfile_runs_a_web_process_and_a_worker(world, process, patron, free):
    await patron.sets(quiet_from="0", quiet_until="0")
    world.lender.lend(patron.card, free).age(world.clock() + timedelta(2))
    port, procfile = free_port(), Path(__file__).parents[2] / "Procfile"
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    runner = process("-f", str(procfile), "start", module="honcho", PORT=str(port), PATH=path)
    await runner.launch()
    try:
        await until(lambda: runner.output().count('"Started"') == 2 and patron.dms)
        world.people.bot_url = f"http://127.0.0.1:{port}"
        await world.people.command(patron.id, "/library help")
        await until(lambda: "what I can do" in patron.seen[-1])
    finally:
        await runner.stop()
    assert runner.output().count('"Stopping"') == 2


@pytest.mark.slow
async def test_a_setting_that_a_command_does_not_use_does_not_stop_it(process, run):
    bad = "tcp://127.0.0.1:80\t!"
    for arguments, unused in (
        (("serve", "--no-scheduler"), ("WORKER_PORT", "POLL_RATE", "NEW_SECRET_KEY")),
        (("worker",), ("PORT", "HOST", "PUBLIC_URL", "SLACK_APP_TOKEN", "SLACK_SIGNING_SECRET")),
    ):
        running = process(*arguments, **dict.fromkeys(unused, bad))
        await running.start()
        assert await running.stop() == 0
    assert (await run("remind", PORT=bad, WORKER_PORT=bad))[0] == 0
    assert (await run("migrate", LOG_LEVEL=bad, NEW_SECRET_KEY=bad))[0] == 0


@pytest.mark.parametrize(
    ("command", "progress", "result"),
    [("remind", "Checking cards: 1 so far", "Checks: 1."), ("rotate-key", "2 of 2 rows", "rows: 2.")],
)
@pytest.mark.slow
async def test_progress_is_shown_on_a_terminal_alone(world, patron, run, tmp_path, command, progress, result):
    ours, terminal = os.openpty()
    own = {
        "NEW_SECRET_KEY": SECRET_KEY.upper(),
        "TERM": "xterm",
        "PYTHONPATH": str(Path(__file__).parents[2]),
    }
    child = await asyncio.create_subprocess_exec(
        sys.executable, "-m", "bot", command, env=world.settings | own, cwd=tmp_path, stdout=terminal
    )
    os.close(terminal)
    shown = b""
    with suppress(OSError):  # How Linux says that the terminal was closed.
        while data := await asyncio.to_thread(os.read, ours, 65536):
            shown += data
    os.close(ours)
    assert await child.wait() == 0
    assert progress in shown.decode()
    assert result in shown.decode()

    status, piped = await run(command, **own, FORCE_COLOR="1", LOG_LEVEL="ERROR")
    assert (status, piped.count("\n"), "\x1b" in piped) == (0, 1, False)
