"""A unit on the line: whether it is there, and how fast it answers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from .errors import FieldbusError
from .requests import Request

if TYPE_CHECKING:
    from .jobs import Order, Poll

FEEDS_PER_TIMEOUT = 3
# A unit is given up after this many misses in a row, over at least this long and
# at least the bus's timeout.
_MISSES, _SILENCE = 3, 1.0
# Seconds that a unit is left alone after its first, second, ... miss.
_RESTS = (0, 0.05, 0.15, 0.3, 0.5, 0.5, 1, 2, 4)


@dataclass(eq=False)
class Station:
    """The scheduler's view of one unit."""

    unit: int
    # Harmless reads with answers of different shapes.
    pings: Sequence[Request]
    may_swap_reads: bool = False
    swaps_reads: bool = False
    polls: list[Poll] = field(default_factory=list)
    # Brings `polls` up to date. It is called once for any number of changes.
    plan: Callable[[], None] | None = None
    needs_plan: bool = False
    removed: bool = False
    # The last order that was adjourned, to which a late answer may belong.
    adjourned: Order | None = None

    # None until it has answered or been given up.
    online: bool | None = None
    # Why it is offline.
    error: FieldbusError | None = None
    misses: int = 0
    first_miss: float = 0
    rest_until: float = 0
    # Seconds that its answers take beyond their time on the wire: usually, at worst.
    latency: float | None = None
    peak_latency: float = 0

    # The longest time allowed between feeds, or 0; the write that feeds, if any.
    feed_period: float = 0
    feed: Request | None = None
    fed_at: float = 0
    # In seconds, as last read. Unlike the period, it is kept through an outage.
    watchdog_timeout: float = 0

    on_online_change: Callable[[], None] | None = None
    on_late_answer: Callable[[Request, bytes], None] | None = None

    def learn_latency(self, latency: float) -> None:
        """Take in how long an answer took."""
        latency = max(latency, 0)
        usual = latency if self.latency is None else self.latency
        self.latency = usual + (latency - usual) / 8
        self.peak_latency = max(latency, 0.95 * self.peak_latency)

    def heard(self, request: Request, sent: float) -> None:
        """Note a sign of life."""
        if self.feed is None or request is self.feed:
            self.fed_at = sent
        self.misses = 0
        self.rest_until = 0
        if not self.online:
            self._set_online(True, None)

    def missed(
        self, error: FieldbusError, sent: float, now: float, timeout: float
    ) -> None:
        """Note a request that got nothing back."""
        if not self.misses:
            self.first_miss = sent
        rest = _RESTS[min(self.misses, len(_RESTS) - 1)]
        if now - self.first_miss < self.watchdog_timeout:
            # An outage shorter than the watchdog's timeout must not trip it.
            rest = min(rest, self.watchdog_timeout / FEEDS_PER_TIMEOUT / 2)
        self.rest_until = now + rest
        # Nor must a dying unit's overdue feeds crowd out those of the living.
        self.fed_at = max(self.fed_at, sent - self.feed_period / 2)
        self.misses += 1
        if self.misses >= _MISSES and now - self.first_miss >= max(_SILENCE, timeout):
            self.lose(error)

    def lose(self, error: FieldbusError) -> None:
        """Give the unit up until it answers again."""
        self.error = error
        if self.online is not False:
            self._set_online(False, error)

    def _set_online(self, online: bool, error: FieldbusError | None) -> None:
        self.online, self.error = online, error
        if self.on_online_change:
            self.on_online_change()
