import pytest
from hypothesis import given
from hypothesis import strategies as st

from handlers.direct_messages import GREETING, SECRET, THANKS, command_in
from handlers.features import ROUTES


@pytest.mark.parametrize(
    ("route", "texts"),
    [
        (
            GREETING,
            ["hi", "Hej!", "god morgen", "Hej med dig :wave:", "<@U0LIBRARYBOT> hello", ":wave:", "?"],
        ),
        (THANKS, ["tak", "Mange tak!", "tak for hjælpen", "Thanks a lot :pray:", "ok, thank you"]),
        (SECRET, ["link 0101901234 1234", "lookup 010190-1234", "søg 0101901234"]),
        ("/library", ["library", "min boghylde", " /library"]),
        ("/library loans", ["loans", "Lån", "mine lån", "My loans?", "*loans*", " /library loans"]),
        ("/library help", ["help", "Hjælp!"]),
        ("/library wishlist", ["min huskeliste"]),
        ("/library link", ["link", "tilknyt"]),
    ],
)
def test_a_message_stands_for_a_command(route, texts):
    assert {text: command_in(text, ROUTES) for text in texts} == dict.fromkeys(texts, (route, ""))


@pytest.mark.parametrize(
    "title",
    [
        "The Help",
        "Hjælp, jeg er en fisk",
        '"Hjælp"',
        "Hello Kitty",
        "Tak for kaffe",
        "1984",
        "Mange",
        "Import og eksport",
    ],
)
def test_anything_else_is_a_book(title):
    assert command_in(title, ROUTES) == ("/borrow", title)


@pytest.mark.parametrize(
    ("verb", "route"),
    [
        *[(verb, "/borrow") for verb in ("borrow", "Lån", " /borrow")],
        *[(verb, "/reserve") for verb in ("reserve", "reservér")],
        *[(verb, "/library search") for verb in ("search", "søg", " /library søg")],
    ],
)
def test_a_verb_can_come_before_the_book(verb, route):
    assert command_in(f"{verb} Ved Vejen", ROUTES) == (route, "Ved Vejen")


@given(st.text() | st.text("0123456789 -x:<>@²/pin"))
def test_every_message_has_a_route(text):
    assert command_in(text, ROUTES)[0] in ROUTES
