"""The ids of buttons and forms. Messages outlive releases, so a value here never changes."""

from enum import StrEnum


class Action(StrEnum):
    OPEN_URL = "open_url"
    MENU = "menu"
    LINK = "link"
    UNLINK = "unlink"
    KEEP_CARD = "keep_card"
    EXPORT = "export"
    SHOW = "show"
    BORROW = "borrow"
    RESERVE = "reserve"
    RESERVE_ANYWAY = "reserve_anyway"
    CANCEL = "cancel"
    AUTO_BORROW_ON = "auto_borrow_on"
    AUTO_BORROW_OFF = "auto_borrow_off"
    WISH = "wish"
    UNWISH = "unwish"
    LIST = "list"
    HOME_PAGE = "home_page"
    SEARCH = "search"
    RESULTS = "results"
    SETTINGS = "settings"
    LANGUAGE = "language"
    ASK_FOR_HELP = "ask_for_help"
    LOOKUP = "lookup"
    LIFT_LOCK = "lift_lock"
    STAFF_UNLINK = "staff_unlink"


class Form(StrEnum):
    LINK = "link_form"
    SEARCH = "search_form"
    SETTINGS = "settings_form"
    LOOKUP = "lookup_form"
