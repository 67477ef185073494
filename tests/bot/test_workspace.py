import pytest

from bot.env_file import SettingsError
from bot.sandbox.people import NotAcknowledged
from bot.sandbox.slack import TEAM


async def test_an_event_belongs_to_the_workspace_in_its_authorizations(world, patron):
    opened = {"type": "app_home_opened", "user": patron.id, "tab": "home"}
    world.slack.homes.clear()
    await world.people.event(opened, from_team="T0OTHER")
    await world.idle()
    assert patron.id in world.slack.homes

    world.people.team = "T0OTHER"
    with pytest.raises(NotAcknowledged, match="403"):
        await world.people.event(opened, from_team=TEAM)


async def test_a_token_for_a_whole_organisation_stops_the_start(world):
    world.slack.is_org_wide = True
    with pytest.raises(SettingsError, match="SLACK_BOT_TOKEN is for a whole organisation"):
        await world.start()
