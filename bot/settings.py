"""The settings, from the environment and .env, checked all at once."""

import difflib
import ipaddress
import os
import re
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Annotated, Self
from urllib.parse import urlsplit

from pydantic import (
    AfterValidator,
    AliasChoices,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
)

from bot import env_file, setups
from bot.env_file import SettingsError
from services.pubhub import version_in
from storage import postgres_url

SHORTEST_KEY = 32

# What only some of the commands use. The others do not read it, so it cannot stop them.
FOR_ROTATING = frozenset({"NEW_SECRET_KEY"})
FOR_WORKER = frozenset({"WORKER_PORT"})
FOR_LISTENING = frozenset({"HOST", "METRICS_TOKEN"})
FOR_REMINDING = frozenset({"POLL_RATE", "POLL_CONCURRENCY"})
FOR_ANSWERING = frozenset({"PORT", "PUBLIC_URL", "SLACK_SIGNING_SECRET", "SLACK_APP_TOKEN"})


def _must(test: Callable[[str], object], wish: str) -> AfterValidator:
    def check(value: str) -> str:
        if not test(value):
            raise ValueError(wish)
        return value

    return AfterValidator(check)


def _like(pattern: str, wish: str) -> AfterValidator:
    return _must(re.compile(pattern).fullmatch, wish)


def _is_safe_url(value: str) -> bool:
    try:
        url = urlsplit(value)
        if not url.hostname or url.port == 0 or re.search(r"\s", value):
            return False
        return url.scheme == "https" or (
            url.scheme == "http"
            and (url.hostname == "localhost" or ipaddress.ip_address(url.hostname).is_loopback)
        )
    except ValueError:
        return False


def _is_well_formed(database_url: str) -> bool:
    try:
        return database_url.startswith("sqlite") or bool(postgres_url.parameters(database_url))
    except ValueError:
        return False


Url = Annotated[str, _must(_is_safe_url, "must be an https:// address (http:// is for loopback only)")]
BaseUrl = Annotated[
    Url, _like(r"[^?#]*", "must have no ? or #"), AfterValidator(lambda url: url.rstrip("/") + "/")
]
Text = Annotated[str, _must(str.isprintable, "must be plain text on one line")]
Key = Annotated[str, _must(lambda key: len(key) >= SHORTEST_KEY, "must have 32 characters or more")]
Language = Annotated[str, BeforeValidator(str.lower), _like("en|da", "must be en or da")]
LibraryCode = Annotated[str, _like(r"(?i)(DK-)?[0-9]{6}", "must look like DK-775100 or 775100")]
Port = Annotated[int, Field(ge=0, le=65535)]


class StoreSettings(BaseModel):
    """All that `migrate` and `rotate-key` need."""

    model_config = ConfigDict(alias_generator=str.upper, frozen=True)

    secret_key: Key
    new_secret_key: Text = ""
    database_url: Annotated[
        Text,
        AfterValidator(lambda url: re.sub(r"^(\w+)\+(?:asyncpg|aiosqlite|psycopg2?)", r"\1", url)),
        _like(r"sqlite:///(?!:memory:)[^?]+|postgres(ql)?://.*", "must be sqlite:///FILE or postgresql://…"),
        _must(_is_well_formed, "needs a numeric port, and / # ? @ in a password written as %2F %23 %3F %40"),
    ] = "sqlite:///pubhub-bot.db"
    log_level: Annotated[
        str,
        BeforeValidator(str.upper),
        _like("DEBUG|INFO|WARNING|ERROR|CRITICAL", "must be DEBUG, INFO, WARNING, ERROR or CRITICAL"),
    ] = "INFO"

    _key_as_given: str = ""

    @property
    def other_key_spellings(self) -> list[str]:
        """SECRET_KEY with its quotes, under which a database may have been sealed."""
        spellings = [self._key_as_given, f'"{self.secret_key}"', f"'{self.secret_key}'"]
        return [spelling for spelling in spellings if spelling]

    def __repr_args__(self) -> list[tuple[str | None, object]]:
        return []  # Most of the values are secrets.

    @classmethod
    def load(cls, overrides: Mapping[str, str] | None = None, unused: Collection[str] = ()) -> Self:
        """The environment wins over .env, and an empty value counts as none. `unused` is not read."""
        known = {name.upper() for name in Settings.model_fields}
        used = {name.upper() for name in cls.model_fields} - set(unused)
        values, problems = env_file.read(Path(".env"), known - used)
        misspelt = set(values) - known
        names = [*used, "https_proxy", "http_proxy", "no_proxy"]
        values |= {name: value for name in names if (value := env_file.unquote(os.environ.get(name, "")))}
        key_as_given = env_file.clean(os.environ.get("SECRET_KEY", ""))
        if 0 < len(env_file.unquote(key_as_given)) < SHORTEST_KEY:
            values["SECRET_KEY"] = key_as_given  # A key in use may be long enough only with its quotes.
        values = {name: value for name, value in (values | dict(overrides or {})).items() if value}
        unset = sorted(used - values.keys())
        for name in sorted(misspelt):
            if meant := difflib.get_close_matches(name, unset, n=1, cutoff=0.88):
                problems.append(f".env has {name}, which is not a setting. Did you mean {meant[0]}?")
        settings = cls.of(values, problems)
        if key_as_given != settings.secret_key:
            settings._key_as_given = key_as_given
        return settings

    @classmethod
    def of(cls, values: Mapping[str, str], problems: list[str] | None = None) -> Self:
        problems = list(problems or ())
        try:
            settings = cls.model_validate(values)
        except ValidationError as failure:
            for error in failure.errors(include_input=False):
                wish = re.sub(r"^Value error, |^Input (?=should)", "", error["msg"])
                problems.append(f"{error['loc'][0]} {'is missing' if error['type'] == 'missing' else wish}.")
        problems += cls._missing_together(values)
        if problems:
            raise SettingsError(problems)
        return settings

    @classmethod
    def _missing_together(cls, values: Mapping[str, str]) -> list[str]:
        return []


class Settings(StoreSettings):
    slack_bot_token: Annotated[Text, _like(r"xoxb-[!-~]+", "must be the bot token, which begins with xoxb-")]
    slack_signing_secret: Text | None = None
    slack_app_token: Annotated[Text, _like(r"xapp-[!-~]+", "must begin with xapp-")] | None = None
    slack_api_url: BaseUrl = "https://slack.com/api/"
    pubhub_url: (
        Annotated[
            BaseUrl,
            _must(
                lambda url: (version_in(url) or (0,)) >= (2, 6),
                "must end in a version of 2.6 or later, such as /v2_7/",
            ),
        ]
        | None
    ) = None
    pubhub_retailer_id: Text = ""
    pubhub_retailer_key: Text = ""
    pubhub_client_id: Text = ""
    borchk_url: Url | None = None
    borchk_requester: Text = ""
    library_code: LibraryCode = ""
    borchk_library_code: LibraryCode = ""
    login_url: BaseUrl = "https://login.bib.dk/"
    login_client_id: Text = ""
    login_client_secret: Text = ""
    biblio_url: (
        Annotated[BaseUrl, _must(lambda url: not url.endswith("/v1/"), "must be given without /v1")] | None
    ) = None
    library_url: BaseUrl | None = None
    reservations_paused: bool = False
    municipalities: (
        Annotated[
            str,
            BeforeValidator(str.lower),
            _like(
                r"all|[0-9]{1,4}( *, *[0-9]{1,4})*", "must be numbers with commas, such as 751,741, or all"
            ),
        ]
        | None
    ) = None
    fbi_url: Url | None = None
    fbi_token_url: Url = "https://login.bib.dk/oauth/token"  # noqa: S105
    fbi_client_id: Text = ""
    fbi_client_secret: Text = ""
    fbi_agency_id: Annotated[
        str,
        BeforeValidator(lambda code: code.upper().removeprefix("DK-")),
        _like("[0-9]{6}", "must look like 775100"),
    ] = ""
    host: Text = "127.0.0.1"
    port: Port = 3000
    worker_port: Port | None = None
    public_url: BaseUrl | None = None
    reader_url: Url | None = None
    player_url: Url = "https://play.pubhub.dk/index141.html"
    support_channel: (
        Annotated[str, _like(r"[CG][A-Z0-9]+", "must be the channel's ID, such as C0123ABCD, not its name")]
        | None
    ) = None
    default_language: Language | None = None
    support_language: Language | None = None
    metrics_token: Text | None = None
    poll_rate: Annotated[int, Field(ge=0)] = 20
    poll_concurrency: Annotated[int, Field(ge=1, le=64)] = 8
    # The lower-case name comes first, as for curl. It can only be the environment's, which wins over .env.
    https_proxy: Text = Field("", validation_alias=AliasChoices("https_proxy", "HTTPS_PROXY"))
    http_proxy: str = Field("", validation_alias=AliasChoices("http_proxy", "HTTP_PROXY"))
    no_proxy: str = Field("", validation_alias=AliasChoices("no_proxy", "NO_PROXY"))

    @property
    def own_library(self) -> str:
        """The six digits of LIBRARY_CODE, under either of its names."""
        return (self.library_code or self.borchk_library_code)[-6:]

    @property
    def takes_cards(self) -> bool:
        """Whether a card can be linked by its PIN."""
        return bool(self.borchk_requester) and not self.biblio_url

    @property
    def login_agency(self) -> str | None:
        """The library that the login's form is fixed to. Where others' residents may link, they choose."""
        return None if self.municipalities else self.own_library

    @classmethod
    def _missing_together(cls, values: Mapping[str, str]) -> list[str]:
        return setups.missing_for_answering(values) + setups.missing_for_library(values)


class SchedulerSettings(Settings):
    """For `worker` and `remind`, which take no requests from Slack."""

    @classmethod
    def _missing_together(cls, values: Mapping[str, str]) -> list[str]:
        return setups.missing_for_library(values)


class ManifestSettings(StoreSettings):
    """All that `manifest` reads. It runs before the app, and so any token, exists."""

    secret_key: str = ""
    slack_signing_secret: str = ""
    slack_app_token: str = ""
    public_url: BaseUrl | None = None
    library_url: Url | None = None
    default_language: Language | None = None
