"""The floor: an async Bolt app that acknowledges a command and replies."""

import os
import re

from aiohttp import web
from slack_bolt.async_app import AsyncAck, AsyncApp, AsyncRespond
from slack_sdk.web.async_client import AsyncWebClient

app = AsyncApp(client=AsyncWebClient(os.environ.pop("SLACK_BOT_TOKEN"), base_url=os.environ["SLACK_API_URL"]))


@app.command(re.compile(""))
async def reply(ack: AsyncAck, respond: AsyncRespond) -> None:
    await ack()
    await respond(text="A book", blocks=[{"type": "section", "text": {"type": "mrkdwn", "text": "A book"}}])


if __name__ == "__main__":
    port = int(os.environ["PORT"])
    web.run_app(app.web_app(), host="127.0.0.1", port=port, print=lambda _: print("Started", flush=True))
