import pytest

from services import typed_text


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        ("010190-0001", "0101900001"),
        (" 00 12 ", "0012"),
        ("ab-12", "ab-12"),
        ("01-01-90-9993", "0101909993"),
        ("3200.0012-34", "3200001234"),
    ],
)
def test_a_card_number_keeps_its_zeros_and_letters(typed, number):
    assert typed_text.card_number(typed) == number
