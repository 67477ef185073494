from functools import partial

import pytest
from playwright.async_api import async_playwright, expect

from bot import demo
from scripts import demo_browser


@pytest.mark.skipif(
    not demo_browser.CHROMIUM, reason="Chromium is not installed, so the demo page is not walked"
)
@pytest.mark.parametrize("lender", ["pubhub", pytest.param("biblio", marks=pytest.mark.slow)])
async def test_a_newcomer_walks_the_demo(lender):
    async with demo.chat_page(lender=lender) as address, async_playwright() as playwright:
        browser = await demo_browser.launch(playwright)
        page, complaints, fetched = await browser.new_page(), [], []
        page.on("pageerror", lambda error: complaints.append(error))
        page.on("console", lambda message: complaints.append(message.text))
        page.on("request", lambda request: fetched.append(request.url))
        page.on("dialog", lambda dialog: dialog.accept())
        await page.goto(address)
        await expect(page.locator("#suggestions button").first).to_have_text("/borrow lykke-per")

        click = partial(demo_browser.click, page)
        await click("/borrow 9788799900015", "Log in with your library login")
        await click("Log in", "The link is for you alone")
        await demo_browser.log_in(page)
        await click("Borrow", "You have borrowed the book")
        await click("Find this book", "A stationmaster's wife")
        await click("Share", "The book is shared")
        await click("Paste a link in #general", "Have you read this?")
        await expect(page.locator(".unfurl")).to_contain_text("Tine", timeout=30_000)
        await page.get_by_label("You are").select_option("U0COLLEAGUE")
        await expect(page.locator("#feed")).not_to_contain_text("Lykke-Per")
        await expect(page.get_by_role("button", name="Can I borrow it?")).to_have_count(2)
        await click("Can I borrow it?", "Log in with your library login")
        await expect(page.locator(".unfurl")).to_contain_text("Can I borrow it?")
        await page.get_by_label("You are").select_option("U0PATRON")
        await expect(page.locator("#feed")).to_contain_text("Lykke-Per")
        await click("DM: Pelle Erobreren", "Results for “Pelle Erobreren”")
        await click("DM: min pinkode er 1234", "Delete your message")
        await click("Send a photo", "I cannot open files")
        await click("/reserve 9788799900039", "You are in the queue")
        await click("Make my reservation ready", "Your reservation is ready")
        caveat = "while still logged in" if lender == "biblio" else "of a linked card"
        await expect(page.locator("#notice")).to_contain_text(caveat)
        await click("/library import", "Which books on your list")
        await click("Paste a list", "One book on each line")
        await page.get_by_label("One book on each line").fill("Stuk - Herman Bang\nNo Such Book")
        await click("Look them up", "2 books on your list")
        await click("Add 1 to wishlist", "1 book from your list is on your wishlist")
        await click("/borrow erik menveds barndom", "B.S. Ingemann")
        await page.get_by_label("More", exact=True).last.click()
        await click("E-book: Details", "Series: Ingemanns")
        await click("What next?", "only in print")
        await click("Tell me when I can borrow it", "Waiting for an e-book or audiobook")
        await click("Skip a day", "Your loan ends soon")
        # A day later the login has run out, and Biblio says nothing without one.
        news = "Your wait may be over" if lender == "biblio" else "You can borrow this book now"
        await click("Publish the missing volume", news)
        await click("Library: Home", "Loans (2)")
        await click("Settings", "Quiet hours")
        await page.get_by_label("Language").select_option("da")
        await click("Save", "gemt")
        await click("Luk", "Lån (2)")
        await expect(page.locator("#feed")).to_contain_text("Lån (2)", timeout=30_000)
        await page.get_by_label("You are").select_option("U0LIBRARIAN")
        await click("/library lookup @sample.patron", "a reservation is ready")
        await browser.close()
    assert complaints == []
    assert all(url.startswith(address) for url in fetched)
