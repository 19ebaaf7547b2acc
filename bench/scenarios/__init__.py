"""Each scenario starts its own Home Assistant, and returns Markdown tables."""

from collections.abc import Awaitable, Callable

from ..effort import Effort
from . import full_line, mixed, reference, scale, scan, shared

SCENARIOS: dict[str, Callable[[Effort], Awaitable[list[str]]]] = {
    "reference": reference.run,
    "full-line": full_line.run,
    "scale": scale.run,
    "mixed": mixed.run,
    "scan": scan.run,
    "shared": shared.run,
}
