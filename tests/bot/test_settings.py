import os
from pathlib import Path

import pytest

from bot import wiring
from bot.env_file import SettingsError
from bot.settings import Settings
from storage import rotation, schema
from storage.vault import Vault

GOOD = {
    "SLACK_BOT_TOKEN": "xoxb-1",
    "SLACK_APP_TOKEN": "xapp-1",
    "PUBHUB_URL": "https://pubhub.example/v2_6/",
    "PUBHUB_RETAILER_ID": "816",
    "PUBHUB_RETAILER_KEY": "nøgle${HOME}#1",
    "PUBHUB_CLIENT_ID": "c",
    "BORCHK_URL": "https://borchk.example/soap",
    "BORCHK_REQUESTER": "r",
    "BORCHK_LIBRARY_CODE": "775100",
    "SECRET_KEY": "k" * 32,
}
EXAMPLE = (Path(__file__).parents[2] / ".env.example").read_text()


def written(line="{}={}\n"):
    return "".join(line.format(*pair) for pair in GOOD.items())


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", {})

    def load(content):
        (tmp_path / ".env").write_bytes(content if isinstance(content, bytes) else content.encode())
        return Settings.load()

    return load


@pytest.mark.parametrize(
    "content",
    [
        written().encode("utf-8-sig"),
        written().encode("utf-16"),
        written().encode("utf-16-le"),
        written().encode("utf-16-be"),
        written("{}={}\r\n"),
        written("{}={}\r"),
        written('export {}="{}"  # A note.\n'),
        written("  {} = '{}' \n\n"),
        written("{}=\u201c{}\u201d\u00a0\n"),
        written().replace("v2_6/", "v2_6") + "PUBLIC_URL=\nOTHER_TOOL=1",
    ],
)
def test_a_dotenv_works_as_people_save_it(load, content):
    assert load(content) == Settings.of(GOOD)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (written().encode("cp1252"), "Save it as UTF-8"),
        (written() + "\nPORT: 80", "line 12: write NAME=value"),
        (written() + 'HOST="a\n', "line 11: write NAME=value"),
        (written() + "SECRET_KEY=" + "j" * 32, "SECRET_KEY is set a second time"),
        (written() + "SUPORT_CHANNEL=C1", "Did you mean SUPPORT_CHANNEL"),
        (written().replace("v2_6", "v1_3"), "2.6 or later"),
        (written() + "SUPPORT_CHANNEL='#help'", "channel's ID"),
        (written() + "PUBLIC_URL=http://library.example", "PUBLIC_URL must be an https"),
        (written() + "DATABASE_URL=postgres://u:a/b@h:5432/d", "%2F"),
        (written() + "DATABASE_URL=postgres://u:1#b@h/d", "%23"),
        (written() + "LOGIN_CLIENT_ID=a", "PUBLIC_URL is missing.*\\n.*LOGIN_CLIENT_SECRET is missing"),
        (written() + "LIBRARY_CODE=710100", "two names for one setting"),
        (written() + "MUNICIPALITIES=Aarhus", "numbers with commas"),
        (written() + "FBI_URL=https://fbi.example", "FBI_CLIENT_ID is missing"),
    ],
)
def test_what_cannot_be_read_names_its_cause(load, content, cause):
    with pytest.raises(SettingsError, match=cause):
        load(content)


def test_every_problem_is_listed_at_once_without_its_value(load):
    with pytest.raises(SettingsError) as raised:
        load("SECRET_KEY=too-short\nPORT=eighty\nDATABASE_URL=mysql://u:hidden@h/d")
    named = {problem.split()[0] for problem in raised.value.problems}
    others = {"SLACK_SIGNING_SECRET", "LIBRARY_CODE", "PORT", "DATABASE_URL"}
    assert named == GOOD.keys() - {"SLACK_APP_TOKEN", "BORCHK_LIBRARY_CODE"} | others
    assert not [value for value in ("too-short", "hidden") if value in str(raised.value)]


def test_the_environment_wins_and_settings_do_not_print(load):
    os.environ["PUBHUB_RETAILER_ID"] = " 999 "
    settings = load(written())
    assert settings.pubhub_retailer_id == "999"
    assert "xoxb" not in f"{settings} {settings!r}"


def test_the_example_names_only_real_settings():
    named = {line.partition("=")[0] for line in EXAMPLE.splitlines() if line[:1].isupper()}
    assert (
        GOOD.keys() - {"BORCHK_LIBRARY_CODE"} | {"LIBRARY_CODE"}
        <= named
        <= {name.upper() for name in Settings.model_fields}
    )


@pytest.mark.parametrize(
    "value", ['"abc"', "'abc'", '"a b#c"  # A note.', r'"a\"b\\c"', "\"'abc'\"", 'a"b"', '""', '" abc "']
)
def test_a_value_reads_alike_from_the_environment(load, value):
    from_file = load(f"{written()}METRICS_TOKEN={value}")
    os.environ["METRICS_TOKEN"] = value
    assert load(written()).metrics_token == from_file.metrics_token


@pytest.mark.parametrize("value", ['"abc', '"a"b"', "abc #1"])
def test_a_value_that_is_not_in_quotes_is_kept_whole(load, value):
    os.environ["METRICS_TOKEN"] = value
    assert load(written()).metrics_token == value


@pytest.mark.parametrize("key", [f'"{"k" * 32}"', f"'{'k' * 30}'", f'"{"k" * 32}\\\\"  # A note.'])
async def test_a_database_sealed_under_a_key_with_its_quotes_opens(load, key):
    async with wiring.database(Settings.of(GOOD | {"SECRET_KEY": key})) as db:
        await schema.migrate(db)
        sealed = db.vault.seal({"kept": True})
    os.environ["SECRET_KEY"] = key
    for start in (schema.is_current, schema.migrate):
        async with wiring.database(load(written())) as db:
            await start(db)
            assert db.vault.unseal(sealed) == {"kept": True}
    async with wiring.database(load(written())) as db:
        assert await rotation.rotate(db, Vault("n" * 32)) == 0


def test_an_unused_setting_is_not_read_from_the_file_either(load):
    with pytest.raises(SettingsError):
        load(written() + "PORT=1\nPORT=tcp://x\nPORT: 3\n")
    assert Settings.load(unused={"PORT"}).port == 3000


def test_the_login_makes_the_card_check_optional():
    login = {"LOGIN_CLIENT_ID": "a", "LOGIN_CLIENT_SECRET": "b", "PUBLIC_URL": "https://bot.example"}
    rest = {name: value for name, value in GOOD.items() if not name.startswith("BORCHK")}
    settings = Settings.of(rest | login | {"LIBRARY_CODE": "DK-775100"})
    assert (settings.takes_cards, settings.login_agency) == (False, "775100")
    assert Settings.of(rest | login | {"MUNICIPALITIES": "all"}).login_agency is None
