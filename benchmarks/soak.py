"""Runs the soaks, and fails if anything was doubled, lost or leaked."""

import argparse
import asyncio
import sys
import tempfile
from pathlib import Path

from benchmarks import postgres
from benchmarks.soak_pubhub import Soak
from benchmarks.soak_switch import SoakWithASwitch
from bot.sandbox import Sandbox

_SOAKS = {"pubhub": Soak, "switch": SoakWithASwitch}


async def soak(name: str, cluster: postgres.Cluster, arguments: argparse.Namespace) -> dict[str, int]:
    """What went wrong, by kind."""
    with tempfile.TemporaryDirectory(prefix="pubhub-bot-soak-") as folder:
        async with Sandbox() as sandbox:
            chosen = _SOAKS[name](sandbox, cluster, Path(folder))
            return await chosen.run(arguments.loans, arguments.seconds or chosen.seconds, arguments.patience)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=_SOAKS)
    parser.add_argument("--loans", type=int, default=2000)
    parser.add_argument(
        "--seconds", type=float, help="how long the faults go on: 180, or 600 with the switch"
    )
    parser.add_argument(
        "--patience", type=float, default=400, help="seconds for the schedulers to catch up alone"
    )
    arguments = parser.parse_args()
    if not postgres.binaries():
        sys.exit(postgres.MISSING)
    has_failed = False
    for name in [arguments.only] if arguments.only else _SOAKS:
        print(f"Soak: {name}")
        with postgres.cluster() as cluster:
            wrongs = asyncio.run(soak(name, cluster, arguments))
        print("\n".join(f"{count} {wrong}" for wrong, count in wrongs.items()))
        has_failed |= any(wrongs.values())
    sys.exit(has_failed)


if __name__ == "__main__":
    main()
