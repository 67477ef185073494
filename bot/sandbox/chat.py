"""The demo page's server: it shows the sandbox workspace, and acts in it for the visitor."""

from collections.abc import Awaitable, Callable
from datetime import datetime, time, timedelta
from importlib.resources import files
from zoneinfo import ZoneInfo

from aiohttp import web

from bot.sandbox import samples
from bot.sandbox.block_kit import Json
from bot.sandbox.lender import QUEUED, Lender
from bot.sandbox.people import NotAcknowledged
from bot.sandbox.server import Sandbox
from bot.sandbox.slack import BOT_USER, GENERAL, SUPPORT
from bot.sandbox.slack_app import LIBRARY_SITE

PATRON, COLLEAGUE, LIBRARIAN = "U0PATRON", "U0COLLEAGUE", "U0LIBRARIAN"
_COPENHAGEN = ZoneInfo("Europe/Copenhagen")
_OTHER_CARDS = f"With the same PIN: {samples.NEW_CARD} is new, and {samples.BLOCKED_CARD} is blocked."
_PHOTO = {"id": "F0SAMPLE", "name": "photo-of-a-book.jpg", "mimetype": "image/jpeg"}
_FILES = {"": ("index.html", "text/html"), "chat.css": ("chat.css", "text/css")} | {
    name: (name, "text/javascript") for name in ("chat.js", "blocks.js")
}


class DemoClock:
    """Runs at the real pace from 10 in the morning, so that quiet hours do not hide the reminders."""

    def __init__(self) -> None:
        self._ahead = timedelta()
        self.go_to_morning(0)

    def __call__(self) -> datetime:
        return datetime.now(ZoneInfo("UTC")) + self._ahead

    def go_to_morning(self, days: int) -> None:
        day = self().astimezone(_COPENHAGEN).date() + timedelta(days)
        self._ahead += datetime.combine(day, time(10), _COPENHAGEN) - self()


class Chat:
    def __init__(
        self, sandbox: Sandbox, clock: DemoClock, lender: Lender, remind: Callable[[], Awaitable[object]]
    ) -> None:
        self._sandbox = sandbox
        self._slack = sandbox.slack
        self._lender = lender
        self._clock = clock
        self._remind = remind
        self._slack.add_user(PATRON, "Sample Patron")
        self._slack.add_user(COLLEAGUE, "Sample Colleague")
        self._slack.add_user(LIBRARIAN, "Sample Librarian")
        self._slack.members[SUPPORT].append(LIBRARIAN)
        samples.give_history(lender, lender.account_of(sandbox.lender.borrowers[samples.CARD]))
        printed = sandbox.fbi.catalogue.find("Ved Vejen").print_isbn
        tip = f"Book club is on Thursday. My paperback has ISBN {printed}, if anyone wants to read along."
        self._slack.add_message(GENERAL, {"typed": tip, "text": tip, "user": COLLEAGUE})
        sandbox.add_routes([web.get(f"/{path}", self._file) for path in _FILES])
        sandbox.add_routes((web.get("/demo/state", self._state), web.post("/demo/{action}", self._act)))

    async def _file(self, request: web.Request) -> web.Response:
        name, kind = _FILES[request.path[1:]]
        text = files(__package__).joinpath(f"page/{name}").read_text("utf-8")
        policy = {"Content-Security-Policy": "default-src 'self'; img-src 'self' data: http://127.0.0.1:*"}
        return web.Response(text=text, content_type=kind, headers=policy)

    async def _state(self, request: web.Request) -> web.Response:
        user_id, slack = request.query.get("user", PATRON), self._slack
        if user_id not in slack.users:
            raise web.HTTPNotFound
        channels = [GENERAL, f"D{user_id}"] + [SUPPORT] * (user_id in slack.members[SUPPORT])
        card = {"number": samples.CARD, "pin": samples.PIN, "others": _OTHER_CARDS}
        if user_id == COLLEAGUE:
            card |= {"number": samples.NEW_CARD, "others": ""}
        return web.json_response(
            {
                "user": slack.users[user_id],
                "names": {BOT_USER: "Library"}
                | {each["id"]: each["real_name"] for each in slack.users.values()},
                "today": f"{self._clock().astimezone(_COPENHAGEN):%A %d %B %Y}",
                "channels": {channel: slack.visible(user_id, channel) for channel in channels},
                "modal": slack.modals.get(user_id),
                "home": slack.homes.get(user_id),
                "card": card,
                "suggestions": self._suggestions(user_id),
                "messages": self._messages_to_try(user_id),
            }
        )

    def _suggestions(self, user_id: str) -> list[str]:
        if user_id == LIBRARIAN:
            return ["/library lookup @sample.patron", "/library lookup", "/library report"]
        lender = self._sandbox.lender
        by_isbn = [
            f"/borrow {samples.find(lender, 'Lykke-Per')}",
            f"/reserve {samples.find(lender, 'Kongens fald')}",
        ]
        # One book, an author, a book in many editions, one in a series, and a misspelling.
        searches = ("lykke-per", "herman bang", "mellemitalien", "erik menveds barndom", "pontopidan")
        by_words = [f"/borrow {words}" for words in searches]
        return [*by_words, *by_isbn, "/library", "/library import", "/library help"]

    def _messages_to_try(self, user_id: str) -> list[Json]:
        if user_id == LIBRARIAN:
            return []
        to_the_bot = ("Pelle Erobreren", "my loans", "min pinkode er 1234")
        work_id = self._sandbox.fbi.catalogue.find("Tine").work_id
        link = f"Have you read this? https://{LIBRARY_SITE}/work/{work_id}"
        return [
            *({"label": f"DM: {text}", "text": text, "channel": f"D{user_id}"} for text in to_the_bot),
            {"label": "Paste a link in #general", "text": link, "channel": GENERAL},
        ]

    async def _act(self, request: web.Request) -> web.Response:
        try:
            return web.json_response(await self._do(request.match_info["action"], await request.json()))
        except NotAcknowledged:
            return web.json_response({"notice": "The bot did not answer."})
        except (LookupError, StopIteration, ValueError):
            return web.json_response({"notice": "That is no longer on screen."})

    async def _do(self, action: str, asked: Json) -> Json:
        user_id, people = asked["user"], self._sandbox.people
        match action:
            case "say" if not asked["text"].startswith("/"):
                await people.write(user_id, asked["text"], asked["channel"])
            case "upload":
                await people.write(user_id, "", asked["channel"], files=[_PHOTO])
            case "shortcut":
                await people.shortcut(user_id, self._surfaces(user_id)[asked["surface"]])
            case "say":
                if asked["text"].partition(" ")[0] not in ("/borrow", "/reserve", "/library"):
                    return {"notice": "The bot answers /borrow, /reserve and /library."}
                self._slack.add_message(asked["channel"], {"typed": asked["text"], "user": user_id}, user_id)
                await people.command(user_id, people.as_sent(asked["text"]), asked["channel"])
            case "click":
                surface = self._surfaces(user_id)[asked["surface"]]
                await people.click(user_id, surface, asked["block"], asked["element"], asked.get("option"))
            case "submit":
                return {"errors": await people.submit(user_id, asked["values"])}
            case "close":
                self._slack.modals.pop(user_id, None)
            case "home":
                await people.open_home(user_id)
            case "skip":
                self._clock.go_to_morning(1)
                await self._remind()
            case "ready":
                return await self._make_ready()
            case "publish":
                return await self._publish_missing_volume()
        return {}

    def _surfaces(self, user_id: str) -> dict[str, Json]:
        views = filter(None, (self._slack.modals.get(user_id), self._slack.homes.get(user_id)))
        messages = [
            each for channel in list(self._slack.messages) for each in self._slack.visible(user_id, channel)
        ]
        unfurls = {f"{each['ts']}/{x['id']}": x for each in messages for x in each.get("attachments", ())}
        return {each.get("ts") or each["id"]: each for each in (*views, *messages)} | unfurls

    async def _make_ready(self) -> Json:
        lender = self._lender
        queued = [x for each in lender.borrowers.values() for x in lender.holds(each) if x.status == QUEUED]
        if not queued:
            return {"notice": "Reserve a book first."}
        hold = max(queued, key=lambda each: each.created)
        lender.make_ready(hold)
        await self._remind()
        if lender is self._sandbox.biblio.lender:
            told = "Its patron gets a message while still logged in. A login lasts a day."
        else:
            told = "The holder of a linked card gets a message."
        return {"notice": f"{hold.title.name} is ready. {told}"}

    async def _publish_missing_volume(self) -> Json:
        name = samples.VOLUMES[2]
        if not any(title.name == name for title in self._lender.titles.values()):
            samples.publish(self._lender, name)
        self._clock.go_to_morning(1)
        await self._remind()
        return {"notice": f"A day later, {name} is an e-book. Whoever waits for it gets a message."}
