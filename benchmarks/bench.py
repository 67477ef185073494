"""Measures the bot against the floor and against the obvious design. docs/performance.md has the method."""

import argparse
import asyncio
import os
import platform

from benchmarks import commands, polling

PARTS = {
    "answers": commands.answers,
    "load": commands.under_load,
    "calls": polling.calls_per_day,
    "pass": polling.whole_pass,
}


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS)
    parser.add_argument("--scale", type=float, default=1, help="0.1 runs a tenth of the samples and cards")
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Measure | Figures | Result | At most | Target |\n|---|---|---|---|---|")
    for name in arguments.only or PARTS:
        async for row in PARTS[name](arguments.scale):
            print(row, flush=True)


if __name__ == "__main__":
    asyncio.run(main())
