"""Runs one line: keeps it connected and serves its jobs one at a time."""

import asyncio
import logging
from time import monotonic

from .agenda import Agenda
from .alarm import Alarm
from .courier import Courier
from .errors import FieldbusError, LinkError, RefusedError
from .jobs import Job, Order, Policy, Poll
from .link import Link
from .requests import Request
from .station import Station
from .timeouts import Pace, Timeouts
from .watchdogs import Feeder

_LOGGER = logging.getLogger(__package__)

# Seconds before the first, second, ... attempt to connect with no answer between.
_RECONNECT_DELAYS = (0, 0.1, 0.25, 0.5, 1, 2, 4)
# A connection that has brought nothing for this long, with all units lost, is renewed.
_QUIET_LINK = 5
# Seconds that a noisy line may delay a request by never falling silent.
_LONGEST_WAIT_FOR_SILENCE = 0.3
# Steps of the golden ratio spread any number of polls evenly over their interval.
_PHASE_STEP = 0.618034
# A dead unit may ignore one ping and not another, so they take turns.
_PROBES_PER_PING = 8
# Seconds that a removed station's last write is given to arrive.
_LANDING_TIME = 0.25


class Scheduler:
    """The only sender on its link."""

    def __init__(self, link: Link, pace: Pace) -> None:
        self.link = link
        self.stations: list[Station] = []
        self.timeouts = Timeouts(pace, self.stations, link.is_direct)
        self.feeder = Feeder(link.line, self.stations, self.timeouts)
        # Running totals, for statistics.
        self.busy_time = 0.0
        self.round_time = 0.0
        self.rounds = 0

        self._agenda = Agenda()
        self._courier = Courier(link, self.stations, self.timeouts)
        self._serving: Job | None = None
        self._replan = False
        self._phase = 0.0
        self._alarm = Alarm()
        self._connects = 0
        self._connected_at = 0.0
        # Why orders are refused for now.
        self._closed: LinkError | None = None
        link.on_lost = self.wake

    def add(self, station: Station) -> None:
        """Start polling a station."""
        self.stations.append(station)
        self.replan()

    def remove(self, station: Station) -> None:
        """Stop polling a station, and fail all orders for it, now and later."""
        self.stations.remove(station)
        station.removed = True
        error, job = LinkError("unloaded"), self._serving
        if isinstance(job, Order) and job.station is station and job.request.writes:
            # It cannot be called back, and must not land after it has failed.
            loop = asyncio.get_running_loop()
            timer = loop.call_later(_LANDING_TIME, job.abandon, error)
            job.result.add_done_callback(lambda _: timer.cancel())
            self._abandon(error, station, spare=job)
        else:
            self._abandon(error, station)
        self.replan()

    def replan(self) -> None:
        """Take up a change in any station's polls or watchdog."""
        self._replan = True
        self.wake()

    def wake(self) -> None:
        """Look again at what is due."""
        self._alarm.wake()

    async def submit(self, station: Station, request: Request, policy: Policy) -> bytes:
        """Return the answer. Once this has raised, the request is never sent."""
        if station.removed:
            raise LinkError("unloaded")
        if error := self._closed or station.error:
            raise error.copy()
        now = monotonic()
        result: asyncio.Future[bytes] = asyncio.get_running_loop().create_future()
        due = max(now, station.rest_until)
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
            with self._alarm:
                while True:
                    await self._turn()
        finally:
            self._closed = LinkError("unloaded")
            self._abandon(self._closed)
            await self.link.close()

    async def _turn(self) -> None:
        try:
            await (self._step() if self.link.connected else self._connect())
        except Exception:
            # One bad turn must not leave a plant with stale values for good.
            _LOGGER.exception("Unexpected error on %s", self.link.line.endpoint)
            await asyncio.sleep(1)

    async def _step(self) -> None:
        link = self.link
        gap = max(link.line.silence, self.timeouts.pace.pause)
        give_up = monotonic() + gap + _LONGEST_WAIT_FOR_SILENCE
        # The job is chosen after the silence, as a command may come during it.
        while (free_at := min(link.last_activity + gap, give_up)) > (
            now := monotonic()
        ):
            await self._alarm.sleep_until(free_at)
        if not link.connected:
            return
        if self._replan:
            self._plan()
        job, until = self.feeder.choose(self._agenda.pick(now), now)
        if job is None:
            await self._alarm.sleep_until(min(self._agenda.next_due(), until))
        else:
            await self._serve(job, now, until)
            self.busy_time += monotonic() - now + gap

    async def _serve(self, job: Job, now: float, finish_by: float) -> None:
        station, was_online = job.station, job.station.online
        self._serving = job
        try:
            reply = await self._courier.carry(job, now, finish_by)
        finally:
            self._serving = None
        self._agenda.ran(job, now, monotonic())
        self.feeder.ran(job)
        self._replan |= station.online is not was_online or station.online is False
        if station.misses:
            await self._after_miss(station)
        elif station.online:
            self._connects = 0
        if isinstance(job, Order):
            if reply is not None and not job.result.done():
                job.result.set_result(reply)
            elif station.removed:
                job.abandon(LinkError("unloaded"))
            # Lets the caller queue its next step before a poll slips in.
            await asyncio.sleep(0)
        elif reply is not None and not station.removed:
            if job.fast and job.last_run:
                self.round_time += now - job.last_run
                self.rounds += 1
            self._phase = (self._phase + _PHASE_STEP) % 1
            job.answered(reply, now, self._phase)

    async def _after_miss(self, station: Station) -> None:
        self._agenda.hold_back(station)
        if station.error is None:
            return
        self._abandon(station.error, station)
        if (
            self.link.is_direct
            and monotonic() - self.link.last_received > _QUIET_LINK
            and not any(other.online for other in self.stations)
        ):
            await self.link.close()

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

    def _abandon(
        self,
        error: FieldbusError,
        station: Station | None = None,
        spare: Order | None = None,
    ) -> None:
        for order in self._agenda.orders:
            if order is not spare and (station is None or order.station is station):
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
        self.feeder.replan()
