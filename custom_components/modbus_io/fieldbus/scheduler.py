"""Runs one line: keeps it connected and serves its jobs one at a time."""

import asyncio
from dataclasses import dataclass
import logging
import math
from time import monotonic

from . import timeouts, watchdogs
from .agenda import Agenda, Job
from .cells import Space
from .errors import (
    Code,
    FieldbusError,
    LinkError,
    NoAnswerError,
    RefusedError,
    UnprovenAnswerError,
)
from .jobs import Feed, Order, Patience, Policy, Poll
from .link import Link, is_gateway_exception
from .requests import Request
from .station import Station

_LOGGER = logging.getLogger(__package__)

# Seconds before the first, second, ... attempt to connect with no answer between.
_RECONNECT_DELAYS = (0, 0.1, 0.25, 0.5, 1, 2, 4)
# A connection that has brought nothing for this long, with all units lost, is renewed.
_QUIET_LINK = 5
# Seconds that a noisy line may delay a request by never falling silent.
_LONGEST_WAIT_FOR_SILENCE = 0.3
# On an idle line a watchdog is fed with this part of its period to spare.
_FEED_RESERVE = 0.25
# Steps of the golden ratio spread any number of polls evenly over their interval.
_PHASE_STEP = 0.618034
# A dead unit may ignore one ping and not another, so they take turns.
_PROBES_PER_PING = 8


@dataclass(frozen=True)
class Pace:
    """What the user can set about a line's timing, in seconds."""

    timeout: float = 1
    pause: float = 0


class Scheduler:
    """The only sender on its link."""

    def __init__(self, link: Link, pace: Pace) -> None:
        self.link = link
        self.pace = pace
        self.stations: list[Station] = []
        # Running totals, for statistics.
        self.busy_time = 0.0
        self.round_time = 0.0
        self.rounds = 0

        self._agenda = Agenda()
        self._replan = False
        self._guarded: list[Station] = []
        self._feeds_in_a_row = 0
        self._phase = 0.0
        self._waiter: asyncio.Future[None] | None = None
        self._connects = 0
        self._connected_at = 0.0
        # Why orders are refused for now.
        self._closed: LinkError | None = None
        link.on_late = self._on_late
        link.on_lost = self.wake

    def add(self, station: Station) -> None:
        """Start polling a station."""
        self.stations.append(station)
        self.replan()

    def remove(self, station: Station) -> None:
        """Stop polling a station, and fail what waits for it."""
        self.stations.remove(station)
        self._abandon(LinkError("unloaded"), station)
        self.replan()

    def replan(self) -> None:
        """Take up a change in any station's polls or watchdog."""
        self._replan = True
        self.wake()

    def wake(self) -> None:
        """Look again at what is due."""
        if self._waiter and not self._waiter.done():
            self._waiter.set_result(None)

    def least_watchdog_timeout(self, station: Station) -> int:
        """The shortest timeout in ms that the line can keep for a station."""
        guarded = {other for other in self.stations if other.feed_period} | {station}
        return watchdogs.least_timeout(
            self.link.line, guarded, self.stations, self.pace.pause
        )

    async def submit(self, station: Station, request: Request, policy: Policy) -> bytes:
        """Return the answer. Once this has raised, the request is never sent."""
        if error := self._closed or (station in self.stations and station.error):
            raise error.copy()
        now = monotonic()
        result: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        due = max(now, station.rest_until) if station in self.stations else now
        self._agenda.orders.append(Order(station, request, policy, result, due, now))
        self.wake()
        try:
            return await result
        except FieldbusError as error:
            if request.writes and not isinstance(error, RefusedError):
                self.link.recall()
            raise

    async def run(self) -> None:
        """Serve the line until cancelled, then close the link."""
        try:
            while True:
                try:
                    await self._step()
                except Exception:
                    # One bad turn must not leave a plant with stale values for good.
                    _LOGGER.exception("Unexpected error on %s", self.link.line.endpoint)
                    await asyncio.sleep(1)
        finally:
            self._closed = LinkError("unloaded")
            self._abandon(self._closed)
            await self.link.close()

    async def _step(self) -> None:
        if not self.link.connected:
            await self._connect()
            return
        gap = max(self.link.line.silence, self.pace.pause)
        give_up = monotonic() + gap + _LONGEST_WAIT_FOR_SILENCE
        while True:
            if self._replan:
                self._plan()
            now = monotonic()
            job, feed_at = self._choose(now)
            if job is None:
                await self._sleep_until(min(self._agenda.next_due(), feed_at))
                return
            # The choice is made again after the silence: a command may have come.
            free_at = min(self.link.last_activity + gap, give_up)
            if now >= free_at:
                break
            await self._sleep_until(free_at)
        await self._serve(job, now, feed_at)
        ended = monotonic()
        self.busy_time += ended - now + gap
        self._agenda.ran(job, now, ended)
        if isinstance(job, Order):
            # Lets the caller queue its next step before a poll slips in.
            await asyncio.sleep(0)

    async def _sleep_until(self, when: float) -> None:
        loop = asyncio.get_running_loop()
        self._waiter = loop.create_future()
        timer = loop.call_later(min(when - monotonic(), 3600), self.wake)
        try:
            await self._waiter
        finally:
            timer.cancel()

    async def _connect(self) -> None:
        if not self._closed and monotonic() - self._connected_at > _QUIET_LINK:
            self._connects = 0
        delay = _RECONNECT_DELAYS[min(self._connects, len(_RECONNECT_DELAYS) - 1)]
        self._connects += 1
        if delay >= 1 and not self._closed:
            # It keeps connecting, and being closed before anything is answered.
            self._lose_link(LinkError("link_lost"))
        await asyncio.sleep(delay)
        try:
            await self.link.open()
        except LinkError as error:
            self._lose_link(error)
            return
        self._closed, self._connected_at = None, monotonic()
        for station in self.stations:
            station.misses, station.rest_until = 0, 0
        self.replan()

    def _lose_link(self, error: LinkError) -> None:
        self._closed = error
        self._abandon(error)
        for station in self.stations:
            station.lose(error)

    def _abandon(self, error: FieldbusError, station: Station | None = None) -> None:
        for order in self._agenda.orders:
            if station is None or order.station is station:
                order.abandon(error.copy())

    def _plan(self) -> None:
        self._replan = False
        polls = []
        for station in self.stations:
            if station.needs_plan and station.plan:
                station.needs_plan = False
                station.plan()
            if station.online is False:
                turn = station.misses // _PROBES_PER_PING % len(station.pings)
                probe = Poll(station, station.pings[turn], interval=0)
                probe.due = probe.deadline = station.rest_until
                polls.append(probe)
            else:
                polls += station.polls
        self._agenda.set_polls(polls)
        self._guarded = [
            station
            for station in self.stations
            if station.feed_period and station.online is not False
        ]

    def _choose(self, now: float) -> tuple[Job | None, float]:
        """The job to run now, and by when feeding must begin."""
        job = self._agenda.pick(now)
        guarded = [station for station in self._guarded if station.rest_until <= now]
        resumes = math.inf
        if len(guarded) < len(self._guarded):
            resumes = min(s.rest_until for s in self._guarded if s.rest_until > now)
        if not guarded:
            return job, math.inf if job else resumes
        slack, neediest = watchdogs.slack(self.link.line, guarded, now)
        # However short its timeout, a module is not fed again at once.
        hungry_at = neediest.fed_at + max(_FEED_RESERVE * neediest.feed_period, 0.01)
        if job is None:
            feed_at = max(now + slack - _FEED_RESERVE * neediest.feed_period, hungry_at)
            if now < feed_at:
                return None, min(feed_at, resumes)
            self._feeds_in_a_row = 0
            return Feed(neediest, watchdogs.feed_request(neediest), 0, fast=True), now
        needed = self.link.line.wire_time(job.request) + min(
            self._margin(job),
            max(
                timeouts.quick_margin(job.station, self.stations),
                neediest.feed_period / 3,
            ),
        )
        if slack < needed and self._feeds_in_a_row < len(guarded):
            return Feed(neediest, watchdogs.feed_request(neediest), 0, fast=True), now
        return job, now + slack

    def _margin(self, job: Job) -> float:
        if not self.link.is_direct:
            return self.pace.timeout
        patience = job.patience if isinstance(job, Order) else Patience.LEARNED
        return timeouts.margin(job.station, self.stations, patience, self.pace.timeout)

    async def _serve(self, job: Job, now: float, finish_by: float) -> None:
        station, request = job.station, job.request
        is_ping = isinstance(job, Poll) and job.on_answer is None
        self._feeds_in_a_row = self._feeds_in_a_row + 1 if isinstance(job, Feed) else 0
        if station.swaps_reads and request.function == Space.HOLDING:
            request = request.with_function(Space.INPUT)

        # Any answer to a ping will do. Other answers must be beyond doubt.
        fence = None
        if not is_ping:
            fence = self.link.leftovers.fence(station.unit, request, station.pings)
            if request.mirrored and self.link.echoes is None and not fence:
                fence = station.pings[0]
        try:
            reply = await self._exchange(job, fence or request, now, finish_by)
        except UnprovenAnswerError:
            return
        except RefusedError as error:
            if not fence and not self._try_other_read(job, error):
                job.failed(error, monotonic())
        except FieldbusError as error:
            # A silent station is given up as a whole, with all its jobs.
            if not (fence and station.misses):
                job.failed(error, monotonic())
        else:
            if fence:
                return
            if request is not job.request:
                reply = job.request.reply_start + reply[len(request.reply_start) :]
            self._deliver(job, reply, now)

    def _try_other_read(self, job: Job, error: RefusedError) -> bool:
        """Switch between functions 3 and 4; say whether that is worth a retry."""
        station = job.station
        if not (
            station.may_swap_reads
            and job.request.function == Space.HOLDING
            and error.code in (Code.ILLEGAL_FUNCTION, Code.ILLEGAL_ADDRESS)
        ):
            return False
        station.swaps_reads = not station.swaps_reads
        job.tried_other_read = not job.tried_other_read
        return job.tried_other_read

    def _deliver(self, job: Job, reply: bytes, sent: float) -> None:
        job.tried_other_read = False
        if isinstance(job, Order):
            if not job.result.done():
                job.result.set_result(reply)
            return
        if job.fast and job.last_run:
            self.round_time += sent - job.last_run
            self.rounds += 1
        job.last_run = sent
        self._phase = (self._phase + _PHASE_STEP) % 1
        job.answered(reply, sent, self._phase)

    async def _exchange(
        self, job: Job, request: Request, sent: float, finish_by: float
    ) -> bytes:
        """Send one request, and keep the station's health up to date."""
        station, line = job.station, self.link.line
        wire_time = line.wire_time(request)
        margin = self._margin(job)
        quick = min(timeouts.quick_margin(station, self.stations), margin)
        if self.link.is_direct:
            margin = max(min(margin, finish_by - sent - wire_time), quick)
        try:
            exchange = await self.link.exchange(
                station.unit, request, wire_time + margin, wire_time + quick
            )
        except (NoAnswerError, LinkError) as error:
            await self._missed(station, error, sent)
            raise
        except FieldbusError:
            self._heard(station, request, sent)
            raise
        station.learn_latency(exchange.reply_time - (wire_time if line.is_rtu else 0))
        self._heard(station, request, sent)
        return exchange.replies[0]

    def _heard(self, station: Station, request: Request, sent: float) -> None:
        self._connects = 0
        if station.feed is None or request is station.feed:
            station.fed_at = sent
        if not station.online:
            self._replan = True
        station.heard()

    async def _missed(
        self, station: Station, error: FieldbusError, sent: float
    ) -> None:
        if station not in self.stations:
            return
        now = monotonic()
        station.missed(error, sent, now, self.pace.timeout)
        self._agenda.hold_back(station)
        if station.online is not False:
            return
        self._abandon(error, station)
        self._replan = True
        if (
            self.link.is_direct
            and now - self.link.last_received > _QUIET_LINK
            and not any(other.online for other in self.stations)
        ):
            await self.link.close()

    def _on_late(
        self, unit: int, request: Request | None, reply: bytes, delay: float
    ) -> None:
        for station in self.stations:
            if station.unit != unit:
                continue
            station.learn_latency(min(delay, self.pace.timeout))
            if is_gateway_exception(reply) or station.online is False:
                # A gateway is deaf until it gives up, so waiting less gains nothing.
                station.latency = station.peak_latency
            if request and request.answered_by(reply) and station.on_late_answer:
                station.on_late_answer(request, reply)
