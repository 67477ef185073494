"""Lets `python -m bot` stand for `pubhub-bot`."""

from bot.cli import main

main()
