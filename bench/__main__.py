"""Measure Modbus I/O in a real Home Assistant, and print Markdown tables."""

import argparse
import asyncio
from dataclasses import replace
import math
import sys
from time import monotonic

from . import report
from .effort import FULL, QUICK, Effort
from .scenarios import SCENARIOS


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser("scripts/bench", description=__doc__)
    add = parser.add_argument
    add(
        "scenarios",
        nargs="*",
        choices=SCENARIOS,
        metavar="SCENARIO",
        help=f"{', '.join(SCENARIOS)}; default: all",
    )
    add("--quick", action="store_true", help="fewer samples, for a rough look")
    add("--soak", type=float, metavar="SECONDS", help=f"default: {FULL.soak:g}")
    add("--seed", type=int, default=FULL.seed, help="default: %(default)s")
    arguments = parser.parse_args()
    if arguments.soak is not None and not 0 < arguments.soak < math.inf:
        parser.error("--soak must be a positive number of seconds")
    return arguments


async def _run(names: list[str], effort: Effort) -> None:
    print(report.conditions(sys.argv[1:], effort.seed), flush=True)
    for name in names:
        started = monotonic()
        for table in await SCENARIOS[name](effort):
            print(f"\n{table}", flush=True)
        report.progress(f"{name} took {monotonic() - started:.0f} s")


def main() -> None:
    arguments = _arguments()
    effort = QUICK if arguments.quick else FULL
    effort = replace(effort, seed=arguments.seed, soak=arguments.soak or effort.soak)
    try:
        asyncio.run(_run(arguments.scenarios or list(SCENARIOS), effort))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
