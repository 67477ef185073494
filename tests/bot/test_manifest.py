import json
import re
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

import jsonschema
import pytest
import yaml
from typer.testing import CliRunner

from bot import doctor
from bot.cli import cli
from bot.sandbox.slack import BOT_USER, GENERAL
from bot.sandbox.slack_app import LIBRARY_SITE, App
from bot.settings import Settings
from handlers import buttons
from handlers.features import ROUTES

ROOT = Path(__file__).parents[2]
RELEASED = yaml.safe_load((ROOT / "tests/released_manifest.yml").read_text("utf-8"))
PUBLIC_URL = "https://bot.example/library"


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    unset = dict.fromkeys(name.upper() for name in Settings.model_fields)
    return lambda *options, **settings: CliRunner().invoke(cli, ["manifest", *options], env=unset | settings)


@pytest.fixture
def printed(run):
    return lambda *options, **settings: yaml.safe_load(run(*options, **settings).stdout)


def test_manifest_yml_is_what_the_command_prints_with_no_settings(run):
    assert run().stdout == (ROOT / "manifest.yml").read_text("utf-8")


def test_the_readme_links_to_a_new_app_with_that_manifest(run, printed):
    link = re.search(r"https://api.slack.com/apps\?\S+", (ROOT / "README.md").read_text("utf-8"))[0]
    assert link == run("--link").stdout.strip()
    query = parse_qs(urlsplit(link).query)
    assert (query["new_app"], json.loads(query["manifest_json"][0])) == (["1"], printed())


def test_the_manifest_asks_for_exactly_what_is_listened_to(printed):
    manifest = printed("--unfurl", LIBRARY_SITE)
    app = App.from_manifest(manifest)
    commands = {each["command"] for each in manifest["features"]["slash_commands"]}
    actions = {each.action for each in vars(buttons).values() if hasattr(each, "action")}
    events = {event.removesuffix(".im") for event in app.events}
    assert {name.split()[0] for name in ROUTES} == {
        *commands,
        *events,
        *buttons.Form,
        *actions,
        *app.shortcuts,
    }
    assert app == App()


def test_settings_that_it_does_not_use_cannot_stop_it(run):
    Path(".env").write_text((ROOT / ".env.example").read_text("utf-8"), "utf-8")
    assert run(SECRET_KEY="short", PORT="x", DATABASE_URL="x", SLACK_BOT_TOKEN="x").exit_code == 0


def test_the_mode_is_that_of_the_settings_unless_it_is_asked_for(run, printed):
    def is_socket(*options, **settings):
        return printed(*options, PUBLIC_URL=PUBLIC_URL, **settings)["settings"]["socket_mode_enabled"]

    assert is_socket()
    assert is_socket(SLACK_SIGNING_SECRET="s", SLACK_APP_TOKEN="xapp-1")
    assert is_socket("--socket-mode", SLACK_SIGNING_SECRET="s")
    assert not is_socket(SLACK_SIGNING_SECRET="s")
    assert run("--http", PUBLIC_URL=PUBLIC_URL).stdout.count(f"url: {PUBLIC_URL}/slack/events\n") == 5
    for address in (None, "http://127.0.0.1:3000"):
        assert "HTTP mode needs PUBLIC_URL" in run("--http", PUBLIC_URL=address).output


def test_the_librarys_domain_and_those_asked_for_are_unfurled(run, printed):
    asked = ("Bibliotek.dk", "https://ereolen.dk/ting", "ny.bibliotek.dk", "aakb.dk")
    manifest = printed(*(f"--unfurl={each}" for each in asked), LIBRARY_URL="https://www.aakb.dk:8443/")
    assert manifest["features"]["unfurl_domains"] == ["aakb.dk", "bibliotek.dk", "ereolen.dk"]
    local = run(LIBRARY_URL="http://127.0.0.1:8000")
    assert (local.stdout, "is left out" in local.stderr) == (run().stdout, True)


@pytest.mark.parametrize(
    "domains", [["dk"], ["192.0.2.1"], ["bøger.dk"], ["*.a.dk"], ["[a"], [""], [f"{x}.dk" for x in "abcdef"]]
)
def test_what_slack_cannot_unfurl_is_refused(run, domains):
    result = run(*(f"--unfurl={each}" for each in domains))
    assert (result.exit_code, result.output[:9]) == (1, "--unfurl:")


@pytest.mark.parametrize("language", ["en", "da"])
@pytest.mark.parametrize("options", [[], ["--http", "--unfurl", "bibliotek.dk"]])
def test_the_manifest_passes_slacks_schema(contracts, printed, language, options):
    schema = json.loads((contracts / "slack/manifest.schema.1.0.0.json").read_bytes())
    manifest = printed(*options, PUBLIC_URL=PUBLIC_URL, DEFAULT_LANGUAGE=language)
    assert list(jsonschema.Draft7Validator(schema).iter_errors(manifest)) == []


async def test_an_app_from_the_released_manifest_keeps_working(world, free):
    world.slack.app = App.from_manifest(RELEASED)
    patron = await world.patron()
    assert "You have borrowed the book" in await patron.borrows(free)
    assert await patron.writes("hello") is None
    page = await patron.says(f"/borrow {free}")
    assert "Type `/invite`" in await patron.clicks("Share")
    world.slack.members[GENERAL].append(BOT_USER)
    assert "is shared" in await patron.clicks("Share", page)


async def test_the_doctor_names_what_such_an_app_lacks_without_failing(world, printed):
    async def examine(manifest):
        world.slack.app = App.from_manifest(manifest)
        async with world.another_bot() as bot:
            found = {each.subject: each async for each in doctor.examine(bot, None)}
        assert "FAIL" not in {each.verdict for each in found.values()}
        return found["Slack features"]

    note = await examine(RELEASED)
    assert note.verdict == "note"
    for name in ("chat:write.public", "message.im", "find_book", "links:read", "pubhub-bot manifest"):
        assert name in note.text
    assert (await examine(printed())).verdict == "ok"
    world.settings["LIBRARY_URL"] = f"https://{LIBRARY_SITE}"
    assert f"Links to {LIBRARY_SITE} do not unfurl" in (await examine(printed())).text
