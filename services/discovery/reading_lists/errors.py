"""Why a reading list cannot be read."""

from enum import StrEnum, auto

from model.problems import Problem


class Cause(StrEnum):
    """What is wrong with a file, in terms that a patron can act on."""

    TOO_LARGE = auto()
    TOO_MANY_LINES = auto()
    TOO_MANY_BOOKS = auto()
    EMPTY = auto()
    SPREADSHEET = auto()
    DOCUMENT = auto()
    ARCHIVE = auto()
    PDF = auto()
    IMAGE = auto()
    WEB_PAGE = auto()
    JSON = auto()
    NOT_TEXT = auto()
    UNKNOWN_ENCODING = auto()
    LIBBY_HISTORY = auto()
    NO_HEADER = auto()
    NO_TITLE_COLUMN = auto()
    NO_SHELF_COLUMN = auto()
    BROKEN_QUOTING = auto()
    SHIFTED_COLUMNS = auto()
    NOTHING_TO_READ = auto()


class UnreadableList(Problem):
    """A refused file: the cause, and the line (from 1) where one is to blame. It holds none of the text."""

    def __init__(self, cause: Cause, line: int | None = None) -> None:
        super().__init__(cause, line)
        self.cause = cause
        self.line = line

    def __str__(self) -> str:
        return self.cause.value if self.line is None else f"{self.cause.value} on line {self.line}"
