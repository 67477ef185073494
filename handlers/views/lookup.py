"""What staff see of one patron, and what the patron hears of it. Never a card number or a title."""

from handlers.actions import Action, Form
from handlers.views import kit, linking, refusals, rows
from handlers.views.kit import Json, Screen
from handlers.voice import Voice
from services.books import Quota
from services.courier import Kind
from services.pubhub import PubhubRefusal
from services.support import Finding, Miss
from services.typed_text import LONGEST_SECRET


def form(t: Voice) -> Json:
    hint = t("The number is not shown again, and is not written to any message or log.")
    box = kit.text_box(LONGEST_SECRET) | {"focus_on_load": True}
    label = t("Card number or CPR number")
    return kit.form(t, Form.LOOKUP, t("Look up a patron"), t("Look up"), kit.field("card", label, box, hint))


def not_a_mention(t: Voice) -> Screen:
    return kit.say(t("Type `/library lookup @` and choose the person from Slack's list."))


def finding(t: Voice, found: Finding | Miss) -> Screen:
    if found is Miss.CARD:
        return kit.say(t("Unknown card: Pubhub does not know that number (#151)."))
    if isinstance(found, Miss):
        text = t(
            "No card with that support ID is linked in this bot, and Pubhub cannot find a card by its "
            "support ID. "
            "Look up the card number instead, or @mention the person."
        )
        return kit.say(text, kit.button(t("Look up a card number"), Action.LOOKUP))
    heading = t("Support ID {id}", id=found.support_id) if found.support_id else t("No card is linked")
    refused = [f"{t.moment(at)} – {refusals.for_staff(t, code)}" for code, at in found.refusals]
    sent = [f"{t.moment(at)} – {_reminder(t, kind)}" for kind, at in found.reminders]
    history = {t("Latest refusals"): refused, t("Latest reminders"): sent} if found.linked_at else {}
    return kit.screen(
        kit.header(heading),
        kit.fields(_facts(t, found)),
        _failure(t, found),
        *kit.lists(t, history),
        kit.actions(*_buttons(t, found)),
        kit.context(t("This lookup is recorded.")),
    )


def done(t: Voice, text: str, *, was_told: bool) -> Screen:
    told = (
        t("The patron has been told.")
        if was_told
        else t("The message to the patron failed, so please tell them.")
    )
    return kit.say(f"✓ {text} {told}")


def told_of_lift(t: Voice) -> Screen:
    return kit.say(
        t("The library has lifted the PIN lock. You can link your card now."), linking.link_button(t)
    )


def told_of_unlink(t: Voice) -> Screen:
    text = t(
        "The library has unlinked your card and erased your data here. Your loans and reservations are "
        "unchanged."
    )
    return kit.say(text, linking.link_button(t))


def help_request(t: Voice, support_id: str, code: str) -> Screen:
    text = t(
        "Support ID *{id}* asks for help – {refusal}.",
        id=kit.escape(support_id),
        refusal=refusals.for_staff(t, code),
    )
    return kit.say(text, kit.button(t("Look up"), Action.LOOKUP, support_id))


def help_asked(t: Voice, support_id: str, *, is_first: bool) -> Screen:
    news = (
        t("The library's staff have been asked to help.")
        if is_first
        else t("You have already asked for help with this.")
    )
    return kit.say(
        f"✓ {news} "
        + t("They see your support ID, {id}, and the reason, but not the book.", id=kit.escape(support_id))
    )


def _facts(t: Voice, found: Finding) -> list[tuple[str, str]]:
    def counts(quotas: tuple[Quota, ...]) -> str:
        return "\n".join(f"{rows.media(t, quota.medium)}: {rows.usage(t, quota)}" for quota in quotas)

    lock = t("Locked until {time}", time=t.moment(found.lock.until)) if found.lock else t("No")
    facts = [
        (t("Slack user"), f"<@{found.user_id}>" if found.user_id else t("Not linked in this bot")),
        (t("Linked"), t.moment(found.linked_at) if found.linked_at else ""),
        (
            t("Blocked when it was linked"),
            (t("Yes") if found.blocked else t("No")) if found.linked_at else "",
        ),
        (t("PIN lock"), lock),
        (t("Loans"), counts(found.loans)),
        (t("Reservations"), counts(found.reservations)),
        (t("Test card"), {True: t("Yes"), False: t("No"), None: ""}[found.is_test_card]),
    ]
    return [(name, value) for name, value in facts if value]


def _failure(t: Voice, found: Finding) -> Json | None:
    if not found.failure:
        return None
    why = refusals.for_staff(t, str(found.failure.code)) if isinstance(found.failure, PubhubRefusal) else ""
    text = t("Pubhub could not give the loans and reservations just now.")
    return kit.section(f"⚠ {text} {why}")


def _buttons(t: Voice, found: Finding) -> list[Json]:
    buttons = []
    if found.lock:
        value = f"{found.lock.guess_id} {found.support_id or ''}".strip()
        buttons.append(kit.button(t("Lift PIN lock"), Action.LIFT_LOCK, value))
    if found.linked_at:
        unlink = kit.button(
            t("Unlink card"), Action.STAFF_UNLINK, f"{found.user_id} {found.support_id}", "danger"
        )
        consequence = t("The patron's data in the bot is erased, and they are told.")
        buttons.append(kit.asking_first(t, unlink, t("Unlink this card?"), consequence))
    return buttons


def _reminder(t: Voice, kind: Kind) -> str:
    return {
        Kind.LAST_CALL: t("last call"),
        Kind.BORROWED: t("a loan went through"),
        Kind.NOT_BORROWED: t("a loan was not made"),
        Kind.READY: t("a reservation is ready"),
        Kind.LOAN_ENDS: t("a loan ends soon"),
    }[kind]
