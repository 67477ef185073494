import pytest

from bot import doctor
from bot.sandbox import samples
from bot.sandbox.slack import APP_TOKEN, SUPPORT


async def failures(world, card=samples.CARD, **changes):
    world.settings |= changes
    async with world.another_bot() as bot:
        return {each.subject: each.remedy async for each in doctor.examine(bot, card) if each.remedy}


async def test_a_sound_set_up_passes_and_nothing_is_written(world):
    assert await failures(world, SLACK_APP_TOKEN=APP_TOKEN) == {}
    assert all(operation.startswith(("Get", "List")) for operation in world.pubhub.calls)
    assert not world.seen


@pytest.mark.parametrize(
    ("setting", "value", "subject"),
    [
        ("SECRET_KEY", "x" * 32, "Database and key"),
        ("SLACK_BOT_TOKEN", "xoxb-wrong", "Slack token and scopes"),
        ("SLACK_APP_TOKEN", "xapp-wrong", "Socket Mode"),
        ("SUPPORT_CHANNEL", "C0ELSEWHERE", "Support channel"),
        ("PUBHUB_RETAILER_KEY", "wrong", "Pubhub credentials"),
        ("PUBHUB_CLIENT_ID", "wrong", "Pubhub credentials"),
        ("BORCHK_REQUESTER", "wrong", "BorChk licence"),
        ("BORCHK_LIBRARY_CODE", "700000", "BorChk licence"),
        ("FBI_CLIENT_SECRET", "wrong", "FBI search"),
    ],
)
async def test_a_wrong_setting_is_named_in_the_remedy(world, setting, value, subject):
    assert setting in (await failures(world, **{setting: value}))[subject]


async def test_what_is_wrong_at_the_services_is_found(world):
    world.slack.scopes.remove("im:history")
    world.slack.members[SUPPORT].clear()
    world.sandbox.pubhub.namespaces["createloan"] = "urn:changed"
    found = await failures(world, "9999999999")
    assert found.keys() == {"Slack token and scopes", "Support channel", "Pubhub WSDLs", "Test card"}
    assert "takes card numbers" in found["Test card"]
