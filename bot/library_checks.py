"""The doctor's checks of the library's own services: the lender, the card check, the login and search."""

from collections.abc import Awaitable, Callable
from contextlib import suppress

from bot.findings import Failed, Noted, Skipped
from bot.wiring import Bot
from model.problems import BadInput
from services import typed_text
from services.accounts.municipalities import Municipalities
from services.biblio import Biblio, Forbidden, TokenRejected
from services.borchk import BorChk, BorChkRefusal, Status
from services.fbi import FbiRefusal
from services.login import ATTRIBUTES, Login, LoginRefusal
from services.pubhub import Pubhub, PubhubRefusal, conformance, errors
from storage import cards, schema
from storage.database import DATABASE_ERRORS, StorageError

Check = tuple[str, str, Callable[[Bot], Awaitable[str]]]  # Its subject, the settings to check, and itself.
_ANY_ISBN = "9788700000001"
_BORCHK_REMEDIES = {
    Status.SERVICE_NOT_LICENSED: "Check BORCHK_REQUESTER against the name that DBC issued.",
    Status.LIBRARY_NOT_FOUND: "Check LIBRARY_CODE, or BORCHK_LIBRARY_CODE if you use that name.",
    Status.CHECK_NOT_ALLOWED: "The library must allow this requester's check in DBC's VIP registry.",
}


def of(bot: Bot, card: str | None) -> list[Check]:
    """The checks that fit the set-up."""
    pubhub, borchk, login = bot.clients.pubhub, bot.clients.borchk, bot.clients.login
    checks: list[Check] = [("Who may link", "MUNICIPALITIES", _residents)]
    if bot.settings.reservations_paused:
        checks.append(("Reservations", "RESERVATIONS_PAUSED", _paused))
    if bot.clients.biblio and login:
        biblio = bot.clients.biblio
        checks.append(("Biblio", "BIBLIO_URL", lambda bot: _biblio(biblio, login, bot)))
        checks.append(("Opening a loan", "LIBRARY_URL", _library_url))
        checks.append(("Changeover", "DATABASE_URL", _changeover))
    if pubhub:
        checks.append(("Pubhub credentials", "PUBHUB_URL", lambda _: _pubhub(pubhub)))
        checks.append(("Pubhub WSDLs", "PUBHUB_URL", lambda _: _contract(conformance.differences(pubhub))))
    if borchk:
        checks.append(("BorChk licence", "BORCHK_URL", lambda _: _borchk(borchk)))
        checks.append(("BorChk WSDL", "BORCHK_URL", lambda _: _contract(borchk.differences())))
    if login:
        checks.append(("To ask DBC for", "PUBLIC_URL", lambda _: _login_needs(login)))
        checks.append(("Login client", "LOGIN_URL", lambda bot: _login(login, bot)))
    checks.append(("FBI search", "FBI_URL and FBI_TOKEN_URL", _fbi))
    if pubhub and borchk:
        checks.append(("Test card", "PUBHUB_URL", lambda _: _card(pubhub, card)))
    return checks


def remedy_for(error: Exception) -> str | None:
    """What to do about a refusal from one of these services."""
    match error:
        case errors.LibraryNotAuthorised():
            return "Check PUBHUB_RETAILER_ID and PUBHUB_RETAILER_KEY. Give the key as issued, not its MD5."
        case errors.OutsideAgreement() | errors.InvalidClientId():
            return "Check PUBHUB_CLIENT_ID with Publizon."
        case errors.InvalidCardFormat() | errors.CardRejected() | errors.UnknownCard():
            return "Check the number. If it is right, ask Publizon whether your client id takes card numbers."
        case PubhubRefusal():
            return "Ask Publizon what this code means for your agreement."
        case BorChkRefusal():
            return _BORCHK_REMEDIES.get(error.status, "Try again later, and ask DBC if it goes on.")
        case LoginRefusal():
            return "Check LOGIN_CLIENT_ID, and that DBC has registered exactly the redirect URI above."
        case FbiRefusal():
            return "Check FBI_CLIENT_ID, FBI_CLIENT_SECRET, FBI_AGENCY_ID and the profile in FBI_URL."
    return None


async def _residents(bot: Bot) -> str:
    numbers = Municipalities.of(bot.settings.municipalities, bot.settings.own_library).numbers
    if numbers is not None:
        return f"residents of municipality {', '.join(map(str, sorted(numbers)))}"
    if bot.settings.municipalities:
        return "residents of every municipality"
    raise Noted(
        "residents of every municipality, since LIBRARY_CODE names none. Set MUNICIPALITIES to choose."
    )


async def _paused(_: Bot) -> str:
    raise Noted("no one can reserve or cancel. Remove RESERVATIONS_PAUSED once the library has switched.")


async def _pubhub(pubhub: Pubhub) -> str:
    return f"accepted for {(await pubhub.library_profile()).name or 'the library'}"


async def _biblio(biblio: Biblio, login: Login, bot: Bot) -> str:
    with suppress(TokenRejected):  # It is the answer of an adapter that is up.
        await biblio.support_id("probe")
    municipality = Municipalities.of(bot.settings.municipalities, bot.settings.own_library).own
    try:
        token = (await login.client_token()).value
        await biblio.metadata(token, [_ANY_ISBN])
        library = await biblio.organization(token, municipality) if municipality else None
    except (LoginRefusal, Forbidden, TokenRejected):
        raise Skipped(
            "it answers, but takes no token of the bot's own, so only a patron's login can prove it. "
            "Until people log in, they see only what FBI knows of a book. "
            "Ask DBC to enable client_credentials"
        ) from None
    return f"accepted for {library.name}" if library else "accepted"


async def _library_url(bot: Bot) -> str:
    if not bot.settings.library_url:
        raise Skipped("LIBRARY_URL is not set, so loans have no Read or Listen button")
    return f"Read and Listen lead to {bot.settings.library_url}user/me/loans"


async def _changeover(bot: Bot) -> str:
    try:
        if not await schema.exists(bot.db):
            raise Skipped("there is no up-to-date database yet, so no Pubhub accounts were counted")
        holders = await cards.count_holders(bot.db, errors.SERVICE)
    except (StorageError, *DATABASE_ERRORS):
        raise Skipped("it needs the database") from None
    if bot.clients.pubhub and holders:
        return f"accounts that still need Pubhub: {holders}"
    if bot.clients.pubhub:
        return "no account needs Pubhub any more, so its settings can be removed"
    if holders:
        raise Noted(f"Pubhub's settings are gone. Accounts whose old loans cannot be shown: {holders}")
    return "no account needs Pubhub"


async def _contract(comparing: Awaitable[list[str]]) -> str:
    if differences := await comparing:
        raise Failed("; ".join(differences), "Check the version in the URL. If it is right, upgrade the bot.")
    return "what the bot sends is declared"


async def _borchk(borchk: BorChk) -> str:
    await borchk.probe()
    return "licensed"


async def _login_needs(login: Login) -> str:
    raise Noted(f"the redirect URI {login.redirect_uri} and the attributes {', '.join(ATTRIBUTES)}")


async def _login(login: Login, bot: Bot) -> str:
    await login.probe(bot.settings.login_agency)
    return (
        "the client id and the redirect URI are known; only a real login proves the secret and the attributes"
    )


async def _fbi(bot: Bot) -> str:
    if bot.clients.fbi is None:
        raise Skipped("not set: books are found by ISBN or link only")
    if not (await bot.clients.fbi.search("andersen")).works:
        raise Failed(
            "finds no digital book by Andersen", "Ask DBC for a profile that includes eReolen's titles."
        )
    return "finds digital books"


async def _card(pubhub: Pubhub, card: str | None) -> str:
    if not card:
        raise Skipped("none given, so it is not known whether Pubhub takes card numbers")
    try:
        number = typed_text.card_number(card)
    except BadInput:
        raise Failed("not a card number", "Type it again.") from None
    support_id = await pubhub.support_id(number)
    await pubhub.loans(number)
    await pubhub.reservations(number)
    await pubhub.wishlist(number)
    return f"Pubhub takes it; its support ID is {support_id}"
