"""Why a reading list was refused, and what to do about it."""

from handlers.translator import N_, Translator
from services.discovery.reading_lists import MOST_BOOKS, MOST_BYTES, Cause, UnreadableList

_CAUSES = {
    Cause.TOO_LARGE: N_(
        "The file is larger than {megabytes} MB. Remove the books that you have read from it."
    ),
    Cause.TOO_MANY_LINES: N_(
        "The file has far more lines than a reading list. Remove the empty rows, or export it again."
    ),
    Cause.TOO_MANY_BOOKS: N_("The list has more than {books} books to read. Split it, and import each part."),
    Cause.EMPTY: N_("The file is empty, or none was chosen. Choose the exported file."),
    Cause.SPREADSHEET: N_("That is a spreadsheet. Save it as CSV, and upload that."),
    Cause.DOCUMENT: N_("That is a text document or an e-book. Upload the exported CSV or TSV file."),
    Cause.ARCHIVE: N_("That is a zip file or another archive. Unpack it, and upload the CSV or TSV file."),
    Cause.PDF: N_("That is a PDF. Upload the exported CSV or TSV file."),
    Cause.IMAGE: N_("That is a picture. Upload the exported CSV or TSV file."),
    Cause.WEB_PAGE: N_("That is a saved web page or XML. Upload the exported CSV or TSV file."),
    Cause.JSON: N_(
        "That is a JSON file. Export the list as CSV, or from LibraryThing as tab-delimited text."
    ),
    Cause.NOT_TEXT: N_("That is not a text file. Upload the exported CSV or TSV file."),
    Cause.UNKNOWN_ENCODING: N_("I cannot tell how the file's letters are encoded. Save it as CSV in UTF-8."),
    Cause.LIBBY_HISTORY: N_(
        "That is a loan history from Libby, which does not say what you want to read. "
        "Paste the titles in Slack instead."
    ),
    Cause.NO_HEADER: N_(
        "The file has no row with the column names of Goodreads, StoryGraph, LibraryThing or BookWyrm. "
        "Export it again, or paste a plain list in Slack."
    ),
    Cause.NO_TITLE_COLUMN: N_("The file has no column with titles. Export it again, and keep every column."),
    Cause.NO_SHELF_COLUMN: N_(
        "The file has no column that says which shelf a book is on. Export it again, and keep every column."
    ),
    Cause.BROKEN_QUOTING: N_("A quotation mark is out of place. Correct it, or export the list again."),
    Cause.SHIFTED_COLUMNS: N_(
        "A row's cells are in the wrong columns. Correct it, or export the list again."
    ),
    Cause.NOTHING_TO_READ: N_(
        "No book in the file is on the to-read shelf, which in LibraryThing is the collection Wishlist or "
        "To read. Put the books there, and export the list again."
    ),
}


def sentence(t: Translator, error: UnreadableList) -> str:
    text = t(_CAUSES[error.cause], megabytes=MOST_BYTES // 2**20, books=t.number(MOST_BOOKS))
    return t("Line {line}: {text}", line=error.line, text=text) if error.line else text
