"""The settings form."""

from handlers import buttons
from handlers.buttons import Form
from handlers.translator import LANGUAGES, Translator
from handlers.views import kit
from handlers.views.kit import Json, Screen
from model.patrons import LEAD_DAYS, Patron, Preferences


def form(t: Translator, now: Preferences) -> Json:
    kinds = {
        "loans": t("A loan ends soon"),
        "ready": t("A reservation is ready"),
        "last_calls": t("Last call, 6 hours before a reservation lapses"),
    }
    if t.setup.lender.needs_live_login:
        kinds["login"] = t("To log in again when a reservation is near")
    chosen = {
        "loans": now.loan_reminders,
        "ready": now.ready_reminders,
        "last_calls": now.last_calls,
        "login": now.login_reminders,
    }
    on = [kind for kind in kinds if chosen[kind]]
    days = {str(each): t.plural("{count} day before", "{count} days before", each) for each in LEAD_DAYS}
    hours = {str(hour): t("{hour}:00", hour=str(hour).zfill(2)) for hour in range(24)}
    languages = {"slack": t("The library's default"), **LANGUAGES}
    quiet = t("In your Slack time zone. Choose the same hour twice for no quiet hours.")
    contact = t("For the library's own notice when a reservation is ready.")
    contact_fields = (
        kit.field("email", t("E-mail"), kit.text_box(254, now.email), contact, optional=True),
        kit.field("phone", t("Mobile number"), kit.text_box(30, now.phone), contact, optional=True),
    )
    return kit.form(
        t,
        Form.SETTINGS,
        t("Settings"),
        t("Save"),
        kit.field("language", t("Language"), kit.select(languages, now.language or "slack")),
        kit.field("kinds", t("Remind me"), kit.checkboxes(kinds, on), optional=True),
        kit.field(
            "lead_days", t("Before a loan ends"), kit.checkboxes(days, map(str, now.lead_days)), optional=True
        ),
        kit.field("quiet_from", t("Quiet hours begin"), kit.select(hours, str(now.quiet_from))),
        kit.field("quiet_until", t("Quiet hours end"), kit.select(hours, str(now.quiet_until)), quiet),
        *(contact_fields if t.setup.lender.takes_contact_details else ()),
    )


def saved(t: Translator, patron: Patron) -> Screen:
    text = "✓ " + t("Your settings are saved.")
    if not (patron.card and patron.preferences.contact_unsent):
        return kit.say(text)
    unsent = t(
        "Your contact details did not reach your existing reservations. Save again later to send them."
    )
    return kit.say(f"{text} {unsent}", kit.button(t("Settings"), buttons.Settings()))
