"""What staff see of one patron, and what the patron hears of it. Never a card number or a title."""

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import Translator
from handlers.views import kit, linking, quotas, refusals, reminders
from handlers.views.kit import Json, Screen
from model.problems import Refused
from model.quotas import Quota
from model.refusals import Refusal
from services.support.desk import NotFound, PatronSummary
from services.typed_text import LONGEST_SECRET


def form(t: Translator) -> Json:
    hint = t("The number is not shown again, and is not written to any message or log.")
    box = kit.text_box(LONGEST_SECRET) | {"focus_on_load": True}
    label = t("Card number or CPR number")
    return kit.form(t, Form.LOOKUP, t("Look up a patron"), t("Look up"), kit.field("card", label, box, hint))


def not_a_mention(t: Translator) -> Screen:
    return kit.say(t("Type `/library lookup @` and choose the person from Slack's list."))


def summary(t: Translator, found: PatronSummary | NotFound) -> Screen:
    if found is NotFound.CARD:
        return kit.say(t("Unknown card: the lender does not know that number, or does not take it."))
    if found is NotFound.ONLY_LOGINS:
        return kit.say(_cannot_see_logins(t))
    if isinstance(found, NotFound):
        text = t(
            "No card with that support ID is linked in this bot, and the lender cannot find a card by its "
            "support ID. "
            "Look up the card number instead, or @mention the person."
        )
        if t.setup.lender.takes_card_numbers:
            return kit.say(text, kit.button(t("Look up a card number"), buttons.Lookup()))
        return kit.say(
            t("No one with that support ID has logged in to this bot. @mention the person instead.")
        )
    heading = t("Support ID {id}", id=found.support_id) if found.support_id else t("No card is linked")
    refused = [f"{t.moment(at)} – {refusals.for_staff(t, refusal)}" for refusal, at in found.refusals]
    sent = [f"{t.moment(at)} – {reminders.kind_name(t, kind)}" for kind, at in found.reminders]
    history = {t("Latest refusals"): refused, t("Latest reminders"): sent} if found.linked_at else {}
    return kit.screen(
        kit.header(heading),
        kit.fields(_facts(t, found)),
        _failure(t, found),
        kit.section(_cannot_see_logins(t))
        if found.is_by_card_number and t.setup.login_origin and not found.is_login
        else None,
        *kit.lists(t, history),
        kit.actions(*_buttons(t, found)),
        kit.context(t("This lookup is recorded.")),
    )


def done(t: Translator, text: str, *, was_told: bool) -> Screen:
    told = (
        t("The patron has been told.")
        if was_told
        else t("The message to the patron failed, so please tell them.")
    )
    return kit.say(f"✓ {text} {told}")


def told_of_lift(t: Translator) -> Screen:
    return kit.say(
        t("The library has lifted the PIN lock. You can link your card now."), linking.link_button(t)
    )


def told_of_unlink(t: Translator) -> Screen:
    text = t(
        "The library has unlinked your card and erased your data here. Your loans and reservations are "
        "unchanged."
    )
    return kit.say(text, linking.link_button(t))


def help_request(t: Translator, support_id: str, refusal: Refusal) -> Screen:
    text = t(
        "Support ID *{id}* asks for help – {refusal}.",
        id=kit.escape(support_id),
        refusal=refusals.for_staff(t, refusal),
    )
    return kit.say(text, kit.button(t("Look up"), buttons.Lookup(support_id)))


def help_asked(t: Translator, support_id: str, *, is_first: bool) -> Screen:
    news = (
        t("The library's staff have been asked to help.")
        if is_first
        else t("You have already asked for help with this.")
    )
    return kit.say(
        f"✓ {news} "
        + t("They see your support ID, {id}, and the reason, but not the book.", id=kit.escape(support_id))
    )


def _facts(t: Translator, found: PatronSummary) -> list[tuple[str, str]]:
    def counts(used: tuple[Quota, ...]) -> str:
        return "\n".join(f"{quotas.name(t, quota)}: {quotas.usage(t, quota)}" for quota in used)

    lock = t("Locked until {time}", time=t.moment(found.lock.until)) if found.lock else t("No")
    facts = [
        (t("Slack user"), f"<@{found.user_id}>" if found.user_id else t("Not linked in this bot")),
        (t("Linked by"), (t("Login") if found.is_login else t("Card and PIN")) if found.linked_at else ""),
        (t("Former support ID"), kit.escape(", ".join(found.former_support_ids))),
        (t("Linked"), t.moment(found.linked_at) if found.linked_at else ""),
        (
            t("Blocked when it was linked"),
            (t("Yes") if found.blocked else t("No")) if found.linked_at else "",
        ),
        (t("PIN lock"), lock),
        (t("Loans"), counts(found.usage.loans)),
        (t("Reservations"), counts(found.usage.reservations)),
        (t("Test card"), {True: t("Yes"), False: t("No"), None: ""}[found.usage.is_test_card]),
    ]
    return [(name, value) for name, value in facts if value]


def _cannot_see_logins(t: Translator) -> str:
    return t(
        "A lookup by card number cannot see a login's account. "
        "If the patron logs in, look up their support ID, or @mention them."
    )


def _failure(t: Translator, found: PatronSummary) -> Json | None:
    failure = found.usage.failure
    if found.usage.as_of:
        note = t(
            "The counts are not live: the patron's login has run out. They are from {time}.",
            time=t.moment(found.usage.as_of),
        )
        return kit.section(f"⚠ {note}")
    if not failure:
        return None
    why = refusals.for_staff(t, failure.refusal) if isinstance(failure, Refused) else ""
    text = t("The loans and reservations cannot be fetched just now.")
    return kit.section(f"⚠ {text} {why}")


def _buttons(t: Translator, found: PatronSummary) -> list[Json]:
    elements = []
    if found.lock:
        elements.append(
            kit.button(t("Lift PIN lock"), buttons.LiftLock(found.lock.guess_id, found.support_id or ""))
        )
    if found.user_id and found.support_id and found.linked_at:
        unlink = kit.button(t("Unlink card"), buttons.StaffUnlink(found.user_id, found.support_id), "danger")
        consequence = t("The patron's data in the bot is erased, and they are told.")
        elements.append(kit.asking_first(t, unlink, t("Unlink this card?"), consequence))
    return elements
