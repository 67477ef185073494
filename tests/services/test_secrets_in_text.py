import pytest

from services.secrets_in_text import holds_secret

SECRETS = [
    *("010190-1234", "0101901234", "01 01 90 12 34", "mit cpr er 010190 1234, tak", "3200000001"),
    *("\uff10\uff11\uff10\uff11\uff19\uff10\uff11\uff12\uff13\uff14", "0101901234 9788799900015"),
    *("1234", "0000", "*4711*", "1234.", "987654", "1 2 3 4", "link 1234", "kode 0420"),
    *(
        "min pinkode er 1234",
        "Min PIN-kode er 1984",
        "my pin is 2001",
        "PIN:1984",
        "pin1984",
        "pinkoden er 1864",
    ),
    *("koden er 1984", "1984 er min kode", "my password is sesame", "lån Tine, pin 1234"),
]
NO_SECRETS = [
    *("1984", "2001", "1864", "2666", '"1234"', "Orwell 1984", "Fahrenheit 451", "Metro 2033", "Rum 4711"),
    *("Da Vinci Code 2003", "Pinocchio 1883", "Pingvin 4711", "I forgot my PIN", "bind 13 1925-1950"),
    *(
        "9788799900015",
        "978-87-999-0001-6",
        "ISBN 0101901234",
        "87-02-02915-4",
        "9788799900015 9788799900039",
    ),
    *("https://bibliotek.example/work/work-of:870970-basis:12345678", "870970-basis:12345678", ""),
]


@pytest.mark.parametrize("text", SECRETS)
def test_a_card_number_or_a_pin_is_seen(text):
    assert holds_secret(text)


@pytest.mark.parametrize("text", NO_SECRETS)
def test_a_title_or_a_books_number_is_not_taken_for_one(text):
    assert not holds_secret(text)
