from model.catalogue import MEDIA, Medium
from model.works import Edition, Work
from services.discovery import editions
from services.discovery.book_names import CatalogueId


def test_few_editions_are_asked_about_and_the_first_of_each_work_and_medium_always():
    works = [
        [
            Edition(f"{work} {medium.value} {rank}", medium, True, None)
            for medium in MEDIA
            for rank in range(9)
        ]
        for work in range(10)
    ]
    asked = editions.worth_asking(works)
    assert len(asked) == editions.MOST_ASKED
    assert sum(isbn.endswith(" 0") for isbn in asked) == 20


def test_a_record_with_two_files_names_no_single_edition():
    pid = "870970-basis:54829574"
    epub, pdf = (Edition(isbn, Medium.EBOOK, False, None, pid=pid) for isbn in "12")
    assert editions.named(Work("Tine", (), (epub,)), CatalogueId("54829574")) == epub
    assert editions.named(Work("Tine", (), (epub, pdf)), CatalogueId(pid)) is None
