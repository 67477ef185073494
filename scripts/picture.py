"""Makes the README's picture from the demo: the answer to /borrow, beside a reminder."""

import asyncio
import base64
import sys
from pathlib import Path

from playwright.async_api import Page, async_playwright

from bot import demo
from scripts import demo_browser
from scripts.demo_browser import click

_PICTURE = Path(__file__).parent.parent / "docs" / "demo.png"
_COMMAND = "/borrow lykke-per"
_FRAME = """
<style>
  body {{ margin: 0; font: 15px Lato, system-ui, sans-serif; }}
  main {{ display: inline-flex; align-items: start; gap: 20px; padding: 20px; background: #1f3a44; }}
  figure {{ margin: 0; padding: 12px 16px; border-radius: 10px; background: #fff; }}
  figcaption {{ padding-bottom: 8px; border-bottom: 1px solid #ddd; font-weight: 700; }}
  img {{ display: block; width: 520px; }}
</style>
<main>
  <figure><figcaption>You type {command}</figcaption><img src="{answer}"></figure>
  <figure><figcaption>Later, in a direct message</figcaption><img src="{reminder}"></figure>
</main>
"""


async def _last_message(page: Page) -> str:
    await page.wait_for_function("() => [...document.images].every(image => image.complete)")
    picture = await page.locator("#feed article").last.screenshot()
    return f"data:image/png;base64,{base64.b64encode(picture).decode()}"


async def make() -> None:
    async with demo.chat_page() as address, async_playwright() as playwright:
        browser = await demo_browser.launch(playwright)
        page = await browser.new_page(viewport={"width": 1040, "height": 900}, device_scale_factor=2)
        await page.goto(address)
        await click(page, "/library", "Your library, in Slack")
        await click(page, "Log in", "The link is for you alone")
        await demo_browser.log_in(page)
        await click(page, _COMMAND, "Borrow e-book")
        answer = await _last_message(page)
        await click(page, "Make my reservation ready", "Your reservation is ready")
        reminder = await _last_message(page)

        frame = await browser.new_page(viewport={"width": 1200, "height": 900}, device_scale_factor=2)
        await frame.set_content(_FRAME.format(command=_COMMAND, answer=answer, reminder=reminder))
        await frame.locator("main").screenshot(path=_PICTURE)
        await browser.close()


if __name__ == "__main__":
    if not demo_browser.CHROMIUM:
        sys.exit("The picture needs Chromium.")
    asyncio.run(make())
