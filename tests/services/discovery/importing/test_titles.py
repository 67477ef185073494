import pytest

from model.works import Work
from services.discovery.importing import titles, wanted
from services.discovery.importing.wanted import TitleAndAuthor


def work(title, author):
    return Work(title, (author,), ())


@pytest.mark.parametrize(
    ("listed", "catalogued", "is_doubtful"),
    [
        (("HAABLØSE SLÆGTER!", "Herman Bang"), ("Håbløse slægter", "Herman Bang"), False),
        (("Eventyr", "Hans Christian Andersen"), ("Eventyr", "H. C. Andersen (f. 1805)"), False),
        (("Slaughterhouse-Five", "Kurt Vonnegut Jr."), ("Slaughterhouse five", "Kurt Vonnegut"), False),
        (("Therese Raquin", "Zola"), ("Thérèse Raquin", "Émile Zola"), False),
        (("Digte", "Jens Jensen"), ("Digte", "Johannes V. Jensen"), True),
        (("Dune", "Frank Herbert"), ("Dune Messiah", "Frank Herbert"), True),
        (("Min kamp 2", "Knausgård"), ("Min kamp 3", "Karl Ove Knausgård"), True),
        (("Tribes: We Need You", "Seth Godin"), ("Tribes", "Seth Godin"), True),
        (("Stuk", "Herman Bang"), ("Ved Vejen", "Herman Bang"), None),
    ],
)
def test_a_match_is_sure_only_when_title_and_author_agree(listed, catalogued, is_doubtful):
    match = titles.best(TitleAndAuthor(*listed), [work(*catalogued)])
    assert (match and match.is_doubtful) is is_doubtful


def test_a_title_alone_is_doubtful_when_two_authors_have_used_it():
    assert titles.best(
        TitleAndAuthor("Digte"), [work("Digte", "Aarestrup"), work("Digte", "Winther")]
    ).is_doubtful


def test_an_isbn_is_doubted_only_when_neither_title_nor_author_fits():
    listed = TitleAndAuthor("Lucky Per", "Henrik Pontoppidan")
    assert not titles.contradicts(listed, work("Lykke-Per", "Henrik Pontoppidan"))
    assert titles.contradicts(listed, work("Stuk", "Herman Bang"))


@pytest.mark.parametrize(
    "line", ["Tine - Herman Bang", "3. Tine af Herman Bang", "• Herman Bang: Tine", "Tine\tHerman Bang"]
)
def test_a_pasted_line_can_name_the_author(line):
    (book,) = wanted.in_text(line)
    assert TitleAndAuthor("Tine", "Herman Bang") in book.readings


def test_a_cpr_number_in_a_file_is_neither_searched_for_nor_kept():
    (book,) = wanted.in_file(b"Title,Author,Exclusive Shelf\n010190-1234,,to-read\n")
    assert (book.label, book.readings) == ("", ())
