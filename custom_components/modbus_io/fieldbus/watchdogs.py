"""Feeding the modules' watchdogs in time, and what a line can promise."""

from collections.abc import Iterable
import math

from .line import Line
from .requests import Request
from .station import Station

FEEDS_PER_TIMEOUT = 3
# What is assumed of a module that answers faster, and of the wait for a dead one.
_LATENCY, _PATIENCE = 0.005, 0.03
_TIMEOUT_STEP_MS = 50


def feed_request(station: Station) -> Request:
    """What to send to a station when nothing else has fed it."""
    return station.feed or station.pings[0]


def _feed_time(line: Line, station: Station) -> float:
    latency = max(station.latency or 0, _LATENCY)
    return line.exchange_time(feed_request(station)) + latency


def slack(line: Line, guarded: list[Station], now: float) -> tuple[float, Station]:
    """Seconds left for other requests before feeding must begin, and with whom."""
    guarded.sort(key=lambda station: station.fed_at + station.feed_period)
    feeding, latest_start = 0.0, math.inf
    for station in guarded:
        feeding += _feed_time(line, station)
        latest_start = min(latest_start, station.fed_at + station.feed_period - feeding)
    return latest_start - now, guarded[0]


def least_timeout(
    line: Line, guarded: Iterable[Station], stations: Iterable[Station], pause: float
) -> int:
    """The shortest timeout in ms that leaves room for all feeds and any one poll."""
    longest_poll = max(
        (
            line.exchange_time(poll.request) + (station.latency or 0)
            for station in stations
            for poll in station.polls
        ),
        default=0,
    )
    period = longest_poll + _PATIENCE + pause
    period += sum(_feed_time(line, station) + pause for station in guarded)
    steps = math.ceil(FEEDS_PER_TIMEOUT * period * 1000 / _TIMEOUT_STEP_MS)
    return steps * _TIMEOUT_STEP_MS
