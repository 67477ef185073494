import json
import logging

from bot.logs import JsonFormatter


def test_what_a_library_or_an_exception_quotes_is_left_out():
    secret = "0101900001"
    try:
        raise ValueError(secret)
    except ValueError as error:
        record = logging.LogRecord(
            "slack_sdk.x", 40, "x.py", 1, f"Failed to send (pin: {secret})", (), (None, error, None)
        )
    line = JsonFormatter().format(record)
    assert secret not in line
    assert (json.loads(line)["message"], json.loads(line)["error"]) == (
        "Failed to send … (x:1)",
        "builtins.ValueError",
    )
