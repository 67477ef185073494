"""The data that FBI gives for each of the bot's queries, from the variables that came with it."""

import difflib
import re
import zlib
from collections.abc import Callable
from typing import Any

from bot.sandbox import cql, fbi_records
from bot.sandbox.catalogue import Catalogue, Work, fold
from bot.sandbox.fbi_records import Record
from bot.sandbox.lender import Title

Json = dict[str, Any]
_LANGUAGES = {"dan": "dansk", "eng": "engelsk"}


class Answers:
    """One method for each operation. It gives what goes under `data`."""

    def __init__(
        self, catalogue: Catalogue, cover_of: Callable[[Title], str | None], *, is_digital_only: bool
    ) -> None:
        self._catalogue = catalogue
        self._cover_of = cover_of
        self._is_digital_only = is_digital_only

    def search(self, asked: Json) -> Json:
        words, filters = asked["q"], asked.get("filters") or {}
        works = [
            work
            for work in self._catalogue.with_words(" ".join(words.values()))
            if _holds(work.name, words.get("title", ""))
            and _holds(work.author, words.get("creator", ""))
            and self._passes(work, filters)
        ]
        return {"search": self._page(works, asked)}

    def spelling(self, asked: Json) -> Json:
        """It takes no account of formats, and never sees what follows a & or a #."""
        words = re.split(r"[&#]", asked["q"].get("all", ""))[0].lower().split()
        known = self._catalogue.vocabulary()
        closest = [next(iter(difflib.get_close_matches(word, known, 1, 0.75)), word) for word in words]
        suggestions = [{"query": " ".join(closest), "score": 0.8}] if closest != words else []
        return {"search": {"didYouMean": suggestions}}

    def cql(self, asked: Json) -> Json:
        try:
            tree = cql.parse(asked["cql"])
        except cql.BadCql as error:
            return cql_failure(str(error))
        clauses = cql.clauses(tree)
        candidates = self._catalogue.works()
        if all(clause.index == "term.isbn" for clause in clauses):
            near = {self._catalogue.near_isbn(clause.value) for clause in clauses}
            candidates = sorted(filter(None, near), key=lambda work: work.number)
        creators = {clause.value.casefold() for clause in clauses if clause.index == "phrase.creator"}
        if creators and _needs_creator(tree):
            candidates = [work for work in candidates if work.author.casefold() in creators]
        works = [work for work in candidates if any(_matches(tree, work, x) for x in self._records(work))]
        if asked.get("sort"):
            works.sort(key=lambda work: -max(record.year for record in self._records(work)))
        return {"complexSearch": {**self._page(works, asked), "errorMessage": None}}

    def work(self, asked: Json) -> Json:
        kind = next((kind for kind in ("id", "faust", "pid") if asked.get(kind)), None)
        work = self._with_id(kind, asked[kind]) if kind else None
        return {"work": self._json(work) if work else None}

    def works(self, asked: Json) -> Json:
        return {"works": [self.work({"id": work_id})["work"] for work_id in asked["ids"]]}

    def series(self, asked: Json) -> Json:
        work = self._with_id("id", asked["id"])
        if work is None:
            return {"work": None}
        codes = dict.fromkeys(record.language for record in self._records(work))
        languages = [{"isoCode": code, "display": _LANGUAGES.get(code, code)} for code in codes]
        series = [self._series(title, work, asked) for title in work.series]
        return {"work": {"workId": work.work_id, "mainLanguages": languages, "series": series}}

    def recommend(self, asked: Json) -> Json:
        """Its neighbours in the catalogue, in any format."""
        seed = self._with_id("id", asked["id"])
        if seed is None:
            return {"recommend": {"result": []}}
        others = [work for work in self._catalogue.works() if work is not seed]
        others.sort(key=lambda work: abs(work.number - seed.number))
        results = [{"work": self._json(work)} for work in others[: asked["limit"]] if self._loads(work)]
        return {"recommend": {"result": results}}

    def _series(self, title: str, work: Work, asked: Json) -> Json:
        members = [each for each in self._catalogue.works() if title in each.series]
        members.sort(key=lambda each: [int(x) for x in re.findall(r"[0-9]+", each.series[title] or "")])
        return {
            "seriesId": f"{zlib.crc32(title.encode()):08x}",
            "title": title,
            "hitcount": len(members),
            "numberInSeries": work.series[title],
            "readThisWhenever": work.is_any_order or None,
            "isPopular": None,
            "mainLanguages": ["dansk"],
            "members": [
                {
                    "numberInSeries": each.series[title],
                    "readThisWhenever": each.is_any_order or None,
                    "work": {"workId": each.work_id},
                }
                for each in members[asked["offset"] :][: asked["limit"]]
                if self._loads(each)
            ],
        }

    def _passes(self, work: Work, filters: Json) -> bool:
        """Each filter picks works, so two filters need not be met by the same edition."""
        titles = work.current_titles()
        if "canAlwaysBeLoaned" in filters and not any(title.is_free for title in titles):
            return False
        if "materialTypesSpecific" not in filters:
            return self._exists(work)
        materials = {work.material_of(title) for title in titles} | ({"e-bog"} if work.elsewhere else set())
        return not materials.isdisjoint(filters["materialTypesSpecific"])

    def _with_id(self, kind: str, value: str) -> Work | None:
        work = self._catalogue.near_id(value)
        if work is None or not self._loads(work):
            return None
        pids = [record.pid for record in self._records(work)]
        ids = {"id": [work.work_id], "pid": pids, "faust": [pid.partition(":")[2] for pid in pids]}
        return work if value in ids[kind] else None

    def _page(self, works: list[Work], asked: Json) -> Json:
        page = works[asked["offset"] :][: asked["limit"]]
        return {"hitcount": len(works), "works": [self._json(work) for work in page if self._loads(work)]}

    def _exists(self, work: Work) -> bool:
        is_on_shelf = work.is_in_print and not self._is_digital_only
        return bool(is_on_shelf or work.elsewhere or work.current_titles())

    def _loads(self, work: Work) -> bool:
        return self._exists(work) and not work.fails_to_load

    def _records(self, work: Work) -> list[Record]:
        return fbi_records.records(work, is_digital_only=self._is_digital_only)

    def _json(self, work: Work) -> Json:
        return fbi_records.as_json(work, self._records(work), self._cover_of)


def cql_failure(message: str) -> Json:
    """A CQL search that fails is no GraphQL error, and looks much like one without hits."""
    return {"complexSearch": {"hitcount": 0, "works": [], "errorMessage": message}}


def _holds(text: str, words: str) -> bool:
    return all(word in fold(text) for word in fold(words).split())


def _needs_creator(tree: cql.Clause | cql.Joined) -> bool:
    if isinstance(tree, cql.Clause):
        return tree.index == "phrase.creator"
    return tree.operator == "AND" and (_needs_creator(tree.left) or _needs_creator(tree.right))


def _matches(tree: cql.Clause | cql.Joined, work: Work, record: Record) -> bool:
    """The whole query must fit one record, and an ISBN only in the form that the record has."""
    if isinstance(tree, cql.Joined):
        sides = (_matches(side, work, record) for side in (tree.left, tree.right))
        return all(sides) if tree.operator == "AND" else any(sides)
    if tree.index == "term.isbn":
        return any(value.replace("-", "") == tree.value for _, value in record.identifiers)
    if tree.index == "term.canAlwaysBeLoaned":
        return bool(record.title and record.title.is_free) == (tree.value == "true")
    value = work.author if tree.index == "phrase.creator" else record.material
    return value.casefold() == tree.value.casefold()
