"""What each button carries. Messages outlive releases, so an action and its value must always be readable.

A value says what was on screen. It is never an authority: a click acts for whoever clicked.
"""

from handlers.buttons.account import Export, KeepCard, Language, Link, Settings, Unlink
from handlers.buttons.base import MENU, Button, Form, OpenUrl
from handlers.buttons.books import (
    AutoBorrowOff,
    AutoBorrowOn,
    Borrow,
    Cancel,
    Editions,
    OpenShared,
    Reserve,
    ReserveAnyway,
    Share,
    Show,
    StopWatching,
    Unwish,
    WatchEdition,
    WatchWork,
    WhatNext,
    Wish,
)
from handlers.buttons.importing import (
    IMPORT_COMMAND,
    ImportAdd,
    ImportChoose,
    ImportDiscard,
    ImportList,
    ImportPage,
    ImportSummary,
    PasteList,
)
from handlers.buttons.lists import HomePages, ListPage, Results, Search
from handlers.buttons.support import AskForHelp, LiftLock, Lookup, StaffUnlink

__all__ = [
    "IMPORT_COMMAND",
    "MENU",
    "AskForHelp",
    "AutoBorrowOff",
    "AutoBorrowOn",
    "Borrow",
    "Button",
    "Cancel",
    "Editions",
    "Export",
    "Form",
    "HomePages",
    "ImportAdd",
    "ImportChoose",
    "ImportDiscard",
    "ImportList",
    "ImportPage",
    "ImportSummary",
    "KeepCard",
    "Language",
    "LiftLock",
    "Link",
    "ListPage",
    "Lookup",
    "OpenShared",
    "OpenUrl",
    "PasteList",
    "Reserve",
    "ReserveAnyway",
    "Results",
    "Search",
    "Settings",
    "Share",
    "Show",
    "StaffUnlink",
    "StopWatching",
    "Unlink",
    "Unwish",
    "WatchEdition",
    "WatchWork",
    "WhatNext",
    "Wish",
]
