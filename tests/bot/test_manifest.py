import json
from pathlib import Path

import jsonschema
import yaml

from bot import doctor
from handlers import buttons
from handlers.features import ROUTES

MANIFEST = yaml.safe_load((Path(__file__).parents[2] / "manifest.yml").read_text())


def test_the_manifest_asks_for_exactly_what_is_listened_to():
    commands = {each["command"] for each in MANIFEST["features"]["slash_commands"]}
    actions = {each.action for each in vars(buttons).values() if hasattr(each, "action")}
    events = set(MANIFEST["settings"]["event_subscriptions"]["bot_events"])
    assert {name.split()[0] for name in ROUTES} == commands | events | {*buttons.Form} | actions


def test_the_scopes_are_those_that_the_sandbox_demands_and_the_doctor_checks(sandbox):
    assert set(MANIFEST["oauth_config"]["scopes"]["bot"]) == doctor.SCOPES == sandbox.slack.scopes


def test_the_manifest_passes_slacks_schema(contracts):
    schema = json.loads((contracts / "slack/manifest.schema.1.0.0.json").read_bytes())
    assert list(jsonschema.Draft7Validator(schema).iter_errors(MANIFEST)) == []
