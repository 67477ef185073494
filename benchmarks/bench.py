"""Measures the bot against the floor and against the obvious design. docs/performance.md has the method."""

import argparse
import asyncio
import os
import platform
import sys
import time

from benchmarks import answers, importing, load, passes, polling

PARTS = {
    "answers": answers.on_sqlite,
    "postgres": answers.on_postgres,
    "biblio": answers.on_biblio,
    "load": load.under_load,
    "calls": polling.calls_per_day,
    "import": importing.imports,
    "floor": passes.against_bare_loop,
    "pass": passes.growth,
}


async def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", action="append", choices=PARTS)
    parser.add_argument("--scale", type=float, default=1, help="0.1 runs a tenth of the samples and cards")
    arguments = parser.parse_args()
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores\n")
    print("| Measure | Figures | Result | At most | Target |\n|---|---|---|---|---|")
    for name in arguments.only or PARTS:
        began = time.monotonic()
        async for row in PARTS[name](arguments.scale):
            print(row, flush=True)
        print(f"{name} took {time.monotonic() - began:.0f} s", file=sys.stderr)


if __name__ == "__main__":
    asyncio.run(main())
