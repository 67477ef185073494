import pytest

from services import markup


@pytest.mark.parametrize(
    ("blurb", "text"),
    [
        ("<p>One&nbsp;<b>two</b></p>\n<p>Tr&aelig;</p>", "One two\nTræ"),
        ("&lt;p&gt;Escaped &amp;amp; once more&lt;/p&gt;", "Escaped & once more"),
        ("<style>p {}</style>3 < 4<br/>5 > 4<!-- note -->", "3 < 4\n5 > 4"),
        ("Første afsnit.\r\n\r\nAndet &amp; sidste.", "Første afsnit.\nAndet & sidste."),
        ("<p>Rød\ngrød\x0b</p>", "Rød grød"),
    ],
)
def test_a_blurb_loses_its_html_and_keeps_its_paragraphs(blurb, text):
    assert markup.paragraphs(blurb) == text


def test_a_name_loses_its_entities_and_nothing_else():
    assert markup.decoded("Far &amp; s&#248;n: Rock&regn &amp;amp; R&D;") == "Far & søn: Rock&regn & R&D;"
