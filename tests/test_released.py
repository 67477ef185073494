"""What the release at 4ca4735 offered must keep working. Add to these lists; never take from them."""

import json
from pathlib import Path

import pytest
import typer

from bot.cli import cli
from bot.demo import free_port
from bot.settings import Settings
from handlers import buttons
from handlers.features import ROUTES
from model.catalogue import Medium
from model.shelves import Part
from tests import released_names

ISBN = "9788799900015"
SETTINGS = """
    SECRET_KEY NEW_SECRET_KEY DATABASE_URL LOG_LEVEL SLACK_BOT_TOKEN SLACK_SIGNING_SECRET SLACK_APP_TOKEN
    SLACK_API_URL PUBHUB_URL PUBHUB_RETAILER_ID PUBHUB_RETAILER_KEY PUBHUB_CLIENT_ID BORCHK_URL
    BORCHK_REQUESTER BORCHK_LIBRARY_CODE FBI_URL FBI_TOKEN_URL FBI_CLIENT_ID FBI_CLIENT_SECRET FBI_AGENCY_ID
    HOST PORT WORKER_PORT PUBLIC_URL READER_URL PLAYER_URL SUPPORT_CHANNEL SUPPORT_LANGUAGE METRICS_TOKEN
    POLL_RATE POLL_CONCURRENCY
"""
SUBCOMMANDS = "link unlink export help loans reservations wishlist search settings lookup report"
OTHER_ROUTES = """
    /borrow /reserve /library link_form search_form settings_form lookup_form app_home_opened user_change
"""
COMMAND_LINE = {
    "demo": {"--port", "--browser", "--link-page"},
    "serve": {"--sandbox", "--scheduler"},
    **{name: set() for name in ("worker", "remind", "doctor", "migrate", "rotate-key")},
}
METRICS = ("requests", "upstream_seconds", "upstream_results", "reminder_lag_seconds")


def test_the_python_client_keeps_every_name_and_argument():
    now = released_names.offered()
    for name, text in json.loads(Path(__file__).with_name("released.json").read_text()).items():
        released = text.split()
        positional = [each for each in released if not each.startswith("*")]
        assert now[name][: len(positional)] == positional, name
        assert set(released) <= set(now[name]), name
        assert all(each.endswith("=") for each in set(now[name]) - set(released)), name


def test_the_settings_commands_and_forms_are_still_there():
    assert set(SETTINGS.split()) <= {name.upper() for name in Settings.model_fields}
    assert {*OTHER_ROUTES.split(), *(f"/library {name}" for name in SUBCOMMANDS.split())} <= ROUTES.keys()
    commands = typer.main.get_command(cli).commands
    for name, options in COMMAND_LINE.items():
        assert options <= {option for parameter in commands[name].params for option in parameter.opts}


@pytest.mark.parametrize(
    ("action", "value", "button"),
    [
        ("borrow", f"{ISBN}:1799658000", buttons.Borrow(ISBN, 1799658000)),
        ("show", ISBN, buttons.Show(ISBN)),
        ("reserve", ISBN, buttons.Reserve(ISBN)),
        ("reserve_anyway", ISBN, buttons.ReserveAnyway(ISBN)),
        ("cancel", ISBN, buttons.Cancel(ISBN)),
        ("auto_borrow_on", ISBN, buttons.AutoBorrowOn(ISBN)),
        ("auto_borrow_off", ISBN, buttons.AutoBorrowOff(ISBN)),
        ("wish", ISBN, buttons.Wish(ISBN)),
        ("unwish", ISBN, buttons.Unwish(ISBN)),
        ("list", "reservations=2", buttons.ListPage(Part.RESERVATIONS, 2)),
        ("home_page", "", buttons.HomePages()),
        ("home_page", "queued=3", buttons.HomePages({Part.QUEUED: 3})),
        ("results", "all 1 herman bang", buttons.Results("herman bang")),
        ("results", "audiobook 12 1984", buttons.Results("1984", Medium.AUDIOBOOK, 12)),
        ("results", "all+available 2 bang", buttons.Results("bang", page=2, only_available=True)),
        ("results", "ebook+free 1", buttons.Results("", Medium.EBOOK, only_quota_free=True)),
        ("editions", f"{ISBN}:2", buttons.Editions(ISBN, 2)),
        ("search", "", buttons.Search()),
        ("open_url", "", buttons.OpenUrl()),
        ("link", f"/borrow {ISBN}", buttons.Link(f"/borrow {ISBN}")),
        ("unlink", "", buttons.Unlink()),
        ("keep_card", "", buttons.KeepCard()),
        ("settings", "", buttons.Settings()),
        ("export", "2", buttons.Export(2)),
        ("ask_for_help", "146", buttons.AskForHelp("146")),
        ("lookup", "K7M2QX", buttons.Lookup("K7M2QX")),
        ("lift_lock", "7", buttons.LiftLock(7)),
        ("lift_lock", "7 K7M2QX", buttons.LiftLock(7, "K7M2QX")),
        ("staff_unlink", "U0001 K7M2QX", buttons.StaffUnlink("U0001", "K7M2QX")),
    ],
)
def test_a_button_that_was_already_sent_is_read_and_routed(action, value, button):
    assert (button.action, type(button).read(value), button.value()) == (action, button, value)
    assert action in ROUTES


async def test_the_web_routes_and_the_metrics_answer(world, http):
    port = free_port()
    await world.start(PORT=str(port), PUBLIC_URL=f"http://127.0.0.1:{port}", METRICS_TOKEN="token")
    asked = [
        ("GET", "healthz"),
        ("GET", "readyz"),
        ("POST", "slack/events"),
        ("GET", "link/x"),
        ("POST", "link/x"),
    ]
    statuses = [(await http.request(method, f"{world.url}/{path}")).status for method, path in asked]
    assert statuses == [200, 200, 401, 410, 410]
    metrics = await (await http.get(f"{world.url}/metrics", headers={"Authorization": "Bearer token"})).text()
    assert [name for name in METRICS if f"# TYPE pubhub_bot_{name}" not in metrics] == []
