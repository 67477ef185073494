"""The other tests lean on the stand-in for Slack being as strict as Slack."""

import pytest

from bot.sandbox import block_kit
from bot.sandbox.slack import BOT_TOKEN, GENERAL

TEXT = {"type": "plain_text", "text": "a"}
BUTTON = {"type": "button", "text": TEXT, "action_id": "a"}
SECTION = {"type": "section", "text": TEXT}


@pytest.mark.parametrize(
    "blocks",
    [
        [SECTION] * 51,
        [SECTION | {"block_id": "a"}] * 2,
        [SECTION | {"text": TEXT | {"text": "a" * 3001}}],
        [SECTION | {"text": TEXT | {"text": ""}}],
        [{"type": "header", "text": {"type": "mrkdwn", "text": "a"}}],
        [{"type": "actions", "elements": []}],
        [{"type": "actions", "elements": [BUTTON, BUTTON]}],
        [{"type": "actions", "elements": [BUTTON | {"disabled": True}]}],
        [{"type": "actions", "elements": [BUTTON | {"text": TEXT | {"text": "a" * 76}}]}],
    ],
)
def test_bad_blocks_are_rejected(blocks):
    with pytest.raises(block_kit.Invalid):
        block_kit.check_message({"blocks": blocks})


async def test_a_trigger_works_once_and_a_response_url_five_times(sandbox, http):
    url = sandbox.slack.response_url("U1", GENERAL)
    statuses = [(await http.post(url, json={"text": "a", "blocks": [SECTION]})).status for _ in range(6)]
    assert statuses == [200] * 5 + [404]
    asked = {
        "trigger_id": sandbox.slack.trigger("U1"),
        "view": {"type": "modal", "title": TEXT, "blocks": [SECTION]},
    }
    url, token = f"{sandbox.url}/slack/api/views.open", {"Authorization": f"Bearer {BOT_TOKEN}"}
    assert [(await (await http.post(url, json=asked, headers=token)).json())["ok"] for _ in range(2)] == [
        True,
        False,
    ]
