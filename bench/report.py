"""Markdown for the figures, and notes on progress."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from importlib.metadata import version
import os
from pathlib import Path
import platform
import re
import sys

from .samples import Duration, Samples

VERDICTS = {True: "met", False: "**missed**", None: ""}
_HEADINGS = ("Measure", "Measured", "Wire's limit", "Built-in", "Target", "Result")


@dataclass(frozen=True)
class Row:
    measure: str
    measured: str
    limit: str = ""
    built_in: str = ""
    target: str = ""
    met: bool | None = None


def table(title: str, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """Columns that are empty throughout are left out."""
    used = [n for n in range(len(headings)) if any(row[n] for row in rows)]
    head, *body = (
        f"| {' | '.join(cells[n] for n in used)} |" for cells in (headings, *rows)
    )
    return "\n".join([f"### {title}", "", head, "|---" * len(used) + "|", *body])


def results(title: str, rows: Sequence[Row]) -> str:
    cells = [(*astuple(row)[:-1], VERDICTS[row.met]) for row in rows]
    return table(title, _HEADINGS, cells)


def time(value: Duration | float) -> str:
    seconds, cut_short = value if isinstance(value, Duration) else (value, False)
    text = f"{seconds:.1f} s" if seconds >= 1 else f"{1000 * seconds:.1f} ms"
    return f"over {text}" if cut_short else text


def percentile(samples: Samples, percent: int) -> str:
    return f"{time(samples.percentile(percent))} (n={len(samples)})"


def share(fraction: float) -> str:
    return f"{100 * fraction:.1f} %"


def latency_row(
    measure: str,
    samples: Samples,
    percent: int,
    *,
    limit: float | None = None,
    built_in: Samples | None = None,
    target: float | None = None,
    rule: str = "",
) -> Row:
    """`rule` says in words how the target comes about."""
    statistic = {50: "median", 100: "longest"}.get(percent, f"p{percent}")
    return Row(
        f"{measure}, {statistic}",
        percentile(samples, percent),
        time(limit) if limit else "",
        percentile(built_in, percent) if built_in else "",
        (f"{time(target)} ({rule})" if rule else time(target)) if target else "",
        samples.percentile(percent).within(target) if target else None,
    )


def conditions(arguments: Sequence[str], seed: int) -> str:
    cpuinfo = Path("/proc/cpuinfo").read_text(encoding="utf-8")
    named = re.search(r"^(?:model name|Model)\s*: (.+)", cpuinfo, re.MULTILINE)
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return (
        f"`{' '.join(['scripts/bench', *arguments])}` against a simulator,"
        f" with seed {seed}. Home Assistant {version('homeassistant')},"
        f" pymodbus {version('pymodbus')}, Python {platform.python_version()}.\n"
        f"{named[1] if named else platform.machine()},"
        f" {os.process_cpu_count()} cores, {memory / 2**30:.0f} GiB;"
        f" load average {os.getloadavg()[0]:.1f} at the start."
    )


def progress(text: str) -> None:
    print(f"[bench] {text}", file=sys.stderr, flush=True)
