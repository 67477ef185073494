"""Chromium on the demo page, for the README's picture and for the test that walks the demo."""

import shutil

from playwright.async_api import Browser, Page, Playwright, expect

from bot.sandbox import samples

CHROMIUM = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
_OFFLINE = [
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"),
]


async def launch(playwright: Playwright) -> Browser:
    """A browser that can reach nothing but loopback."""
    return await playwright.chromium.launch(executable_path=CHROMIUM, args=_OFFLINE)


async def click(page: Page, name: str, then: str) -> None:
    """Click the last button of that name, and wait until the page says `then`."""
    await page.get_by_role("button", name=name, exact=True).last.click()
    await expect(page.locator("body")).to_contain_text(then, timeout=30_000)


async def log_in(page: Page) -> None:
    """Through the redirects in a real browser, which holds the page to its cookie and its security policy."""
    async with page.expect_popup() as opening:
        await page.get_by_role("link", name="Log in").last.click()
    tab = await opening.value
    await expect(tab.locator("main")).to_contain_text("Sample Patron")
    await tab.get_by_role("button", name="Log in").click()
    await tab.wait_for_url("**/login-service/login*")
    await tab.get_by_label("Card number").fill(samples.CARD)
    await tab.get_by_label("PIN").fill(samples.PIN)
    await tab.get_by_role("button", name="Log in").click()
    await expect(tab.locator("h1")).to_have_text("You are logged in")
    await tab.close()
    await expect(page.locator("#feed")).to_contain_text("You are logged in", timeout=30_000)
