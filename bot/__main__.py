"""The entry point of `pubhub-bot` and `python -m bot`."""

import os
import sys


def main() -> None:
    os.environ.pop("SLACK_CLIENT_ID", None)  # Bolt would take it as the wish to run OAuth.
    try:
        from bot.cli import cli  # It takes a second to load, and Ctrl-C must work meanwhile.
    except KeyboardInterrupt:
        sys.exit(130)
    cli(prog_name="pubhub-bot")


if __name__ == "__main__":
    main()
