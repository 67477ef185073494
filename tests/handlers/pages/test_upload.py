import asyncio
import html

import aiohttp
import pytest
from sqlalchemy import select
from sqlmodel import SQLModel

from bot.demo import free_port
from handlers.views import unreadable_lists
from services.discovery.reading_lists import MOST_BYTES, Cause, UnreadableList
from tests.handlers.views.test_views import T

HEADER = "Title;Author;ISBN13;Exclusive Shelf;My Review\r\n"
EXPORT = (
    f"Min liste\r\n{HEADER}"
    "Håbløse slægter (Bang, #1);Herman Bang;9,78879E+12;to-read;A private remark\r\n"
    "Kongens fald;Johannes V. Jensen;;to-read;\r\n"
    "Niels Lyhne;J.P. Jacobsen;;read;\r\n"
).encode("cp1252")


@pytest.fixture
async def address(world, patron):
    if "PUBLIC_URL" not in world.settings:
        port = free_port()
        await world.start(PORT=str(port), PUBLIC_URL=f"http://127.0.0.1:{port}")
    return (await patron.says("/library import")).url("Upload a file")


@pytest.fixture
def upload(world, http, address):
    async def send(content, field="file"):
        form = aiohttp.FormData()
        form.add_field(field, content, filename="export.csv")
        async with http.post(address, data=form) as reply:
            page = html.unescape(await reply.text())
        await world.idle()
        return reply.status, page

    return send


@pytest.mark.both_lenders
async def test_an_export_is_answered_in_slack_and_the_link_works_once(world, patron, http, address, upload):
    assert patron.account["real_name"] in await (await http.get(address)).text()
    status, page = await upload(EXPORT)
    assert (status, "It has 2 books to read" in page) == (200, True)
    assert "*Can be borrowed now (1)*\n• Håbløse slægter" in patron.seen[-1]
    assert "*Has a queue (1)*\n• Kongens fald" in patron.seen[-1]
    export = await patron.says("/library export")
    assert not [word for word in ("private remark", "Niels Lyhne") if word in export.text]
    assert (await upload(EXPORT))[0] == 410


async def test_a_refused_file_names_the_cause_and_leaves_the_link_unspent(upload):
    async def endless():
        for _ in range(11):
            yield b"x" * 2**20

    too_many = HEADER + "".join(f"Bog {number};;;to-read;\n" for number in range(1001))
    for content, expected, words in (
        (b"%PDF-1.7", 422, "That is a PDF"),
        (b"", 422, "The file is empty"),
        (f'{HEADER}"Tine;Herman Bang;;to-read;\n'.encode(), 422, "Line 2: A quotation mark"),
        (too_many.encode(), 422, "more than 1,000 books"),
        (endless(), 413, "larger than 10 MB"),
    ):
        status, page = await upload(content)
        assert (status, words in page) == (expected, True)
    assert "none was chosen" in (await upload(EXPORT, field="other"))[1]
    assert (await upload(EXPORT + b"Read;;;read;" + b"x" * 2_000_000))[0] == 200


async def test_a_file_that_announces_too_much_is_refused_before_it_is_sent(http, address):
    is_answered = asyncio.Event()

    async def body():
        yield b"--b\r\n"
        await is_answered.wait()
        yield bytes(2 * MOST_BYTES - 5)

    headers = {"Content-Length": str(2 * MOST_BYTES), "Content-Type": "multipart/form-data; boundary=b"}
    async with http.post(address, data=body(), headers=headers) as reply:
        is_answered.set()
        assert reply.status == 413


@pytest.mark.parametrize("body", [b"", b"nonsense", b"--b\r\n\r\nHalf a fi", b"--b\r\nno header\r\n\r\n"])
async def test_a_broken_form_gets_a_sentence(http, address, body):
    reply = await http.post(address, data=body, headers={"Content-Type": "multipart/form-data; boundary=b"})
    assert reply.status == 422


async def test_a_long_list_keeps_within_slacks_five_answers(world, patron, upload):
    await upload((HEADER + "".join(f"Bog {number};;;to-read;\n" for number in range(60))).encode())
    assert "Not found (60)" in patron.seen[-1]
    assert patron.dms == []


async def test_the_link_opens_no_other_page_and_ends_with_time_or_erasure(world, patron, http, address):
    link_page = (await patron.says("/library link")).url("Open the link page")
    assert (await http.get(address.replace("/import/", "/link/"))).status == 410
    assert (await http.get(link_page.replace("/link/", "/import/"))).status == 410
    assert "Unused upload links" in await patron.says("/library export")
    world.clock.advance(minutes=30)
    assert (await http.get(address)).status == 410
    await world.services.patrons.erase(patron.id)
    assert await world.db.rows(select(SQLModel.metadata.tables["upload_link"])) == []


@pytest.mark.parametrize("language", ["en", "da"])
def test_each_cause_has_a_sentence_of_its_own(language):
    sentences = {unreadable_lists.sentence(T.speaking(language), UnreadableList(cause)) for cause in Cause}
    assert len(sentences) == len(Cause)
