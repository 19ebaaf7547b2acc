"""Feeding the modules' watchdogs in time, and what a line can promise."""

from collections.abc import Sequence
import math

from .jobs import Feed, Job, Order, Patience
from .line import Line
from .requests import Request
from .station import FEEDS_PER_TIMEOUT, Station
from .timeouts import Timeouts

# On an idle line a watchdog is fed with this part of its period to spare.
_RESERVE = 0.25
# However short its timeout, a module on an idle line is not fed more often.
_SHORTEST_PERIOD = 0.01
# What is assumed of a module that answers faster, and of the wait for a dead one.
_LATENCY, _PATIENCE = 0.005, 0.03
_TIMEOUT_STEP_MS = 50


def _feed_request(station: Station) -> Request:
    return station.feed or station.pings[0]


def _deadline(station: Station) -> float:
    return station.fed_at + station.feed_period


class Feeder:
    """Puts a feed ahead of any job that could otherwise make one late."""

    def __init__(
        self, line: Line, stations: Sequence[Station], timeouts: Timeouts
    ) -> None:
        self._line = line
        self._stations = stations
        self._timeouts = timeouts
        self._guarded: list[Station] = []
        self._feeds_in_a_row = 0

    def replan(self) -> None:
        """Take up a change in the stations."""
        self._guarded = [
            s for s in self._stations if s.feed_period and s.online is not False
        ]

    def ran(self, job: Job) -> None:
        """Count feeds, so that they cannot keep the line for good."""
        self._feeds_in_a_row = self._feeds_in_a_row + 1 if isinstance(job, Feed) else 0

    def _time_for(self, station: Station, request: Request) -> float:
        latency = max(station.latency or 0, _LATENCY) + self._timeouts.pace.pause
        return self._line.exchange_time(request) + latency

    def _feed_time(self, station: Station) -> float:
        return self._time_for(station, _feed_request(station))

    def choose(self, job: Job | None, now: float) -> tuple[Job | None, float]:
        """The job to run and by when it must end; or none, and when to ask again."""
        if not self._guarded:
            return job, math.inf
        ready = sorted((s for s in self._guarded if s.rest_until <= now), key=_deadline)
        feeding, latest_start = 0.0, math.inf
        for station in ready:
            feeding += self._feed_time(station)
            latest_start = min(latest_start, _deadline(station) - feeding)

        if job is None:
            feed_at = math.inf
            if ready:
                reserve = _RESERVE * ready[0].feed_period
                earliest = ready[0].fed_at + max(reserve, _SHORTEST_PERIOD)
                feed_at = max(latest_start - reserve, earliest)
            if now < feed_at:
                rests = (s.rest_until for s in self._guarded if s.rest_until > now)
                return None, min(feed_at, min(rests, default=math.inf))
            self._feeds_in_a_row = 0
        elif self._feeds_in_a_row >= len(ready) or (
            now + self._needs(job, ready[0]) <= latest_start
        ):
            return job, latest_start
        return Feed(ready[0], _feed_request(ready[0]), interval=0, fast=True), now

    def _needs(self, job: Job, neediest: Station) -> float:
        """The time worth making room for. A longer wait is cut to what is left."""
        patience = job.patience if isinstance(job, Order) else Patience.LEARNED
        margin = self._timeouts.margin(job.station, patience, neediest.feed_period / 3)
        return self._line.wire_time(job.request) + margin

    def least_timeout(self, station: Station) -> int:
        """The shortest timeout in ms with room for all feeds and any one poll."""
        pace = self._timeouts.pace
        period = max(
            (
                self._time_for(other, poll.request)
                for other in self._stations
                for poll in other.polls
            ),
            default=0,
        )
        period += _PATIENCE if self._timeouts.is_direct else pace.timeout
        guarded = {other for other in self._stations if other.feed_period} | {station}
        period += sum(map(self._feed_time, guarded))
        steps = math.ceil(FEEDS_PER_TIMEOUT * period * 1000 / _TIMEOUT_STEP_MS)
        return steps * _TIMEOUT_STEP_MS
