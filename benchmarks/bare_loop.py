"""The floor for a reminder pass: the same calls with the same clients, and no store, lease or plan."""

import asyncio
import os
import sys
from collections.abc import Mapping
from datetime import timedelta
from pathlib import Path

import aiohttp

from handlers.slack import Slack
from handlers.views import kit
from services.clock import system_clock
from services.pubhub import Pubhub
from services.reminders import Pace


def pubhub_client(session: aiohttp.ClientSession, settings: Mapping[str, str]) -> Pubhub:
    return Pubhub(
        session,
        settings["PUBHUB_URL"],
        retailer_id=settings["PUBHUB_RETAILER_ID"],
        retailer_key=settings["PUBHUB_RETAILER_KEY"],
        client_id=settings["PUBHUB_CLIENT_ID"],
    )


async def main(lines: list[str]) -> None:
    """Each line has a Slack user id and a card number."""
    cards, soon = map(str.split, lines), system_clock() + timedelta(days=3)
    async with aiohttp.ClientSession() as session:
        pubhub = pubhub_client(session, os.environ)
        slack = Slack(session, os.environ["SLACK_BOT_TOKEN"], os.environ["SLACK_API_URL"])

        async def work() -> None:
            for user_id, card in cards:
                await pubhub.reservations(card)
                listed = await pubhub.loans(card)
                if any(loan.expires and loan.expires < soon for loan in listed.loans):
                    await slack.post(user_id, kit.say("A loan ends soon."))

        await asyncio.gather(*(work() for _ in range(Pace().cards_at_once)))


if __name__ == "__main__":
    asyncio.run(main(Path(sys.argv[1]).read_text().splitlines()))
