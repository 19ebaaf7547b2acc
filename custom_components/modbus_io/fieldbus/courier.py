"""Takes one job over the link, and keeps its station's health up to date."""

from collections.abc import Sequence
from time import monotonic

from . import requests
from .cells import Space
from .errors import (
    Code,
    FieldbusError,
    LinkError,
    NoAnswerError,
    RefusedError,
    UnprovenAnswerError,
)
from .gateway import Gateway
from .jobs import Feed, Job, Order, Patience, Poll
from .link import Link, is_gateway_exception
from .requests import Request
from .station import Station
from .timeouts import Timeouts


class Courier:
    """Sends a job's request, or first a ping that makes its answer trustworthy."""

    def __init__(
        self, link: Link, stations: Sequence[Station], timeouts: Timeouts
    ) -> None:
        self._link = link
        self._stations = stations
        self._timeouts = timeouts
        self._gateway = Gateway()
        link.on_late = self._on_late

    async def carry(self, job: Job, now: float, finish_by: float) -> bytes | None:
        """Return the job's answer. Without one it has failed, or is still due."""
        station, request = job.station, job.request
        if station.swaps_reads and request.function == Space.HOLDING:
            request = request.with_function(Space.INPUT)
        if isinstance(job, Order) and job.adjourned:
            job.adjourned = False
            job.failed(NoAnswerError(), now)
            return None
        fence = self._fence(job, request)
        patience = job.patience if isinstance(job, Order) else Patience.LEARNED
        if fence and station.online:
            patience = Patience.LEARNED
        room = finish_by - now - self._link.line.wire_time(fence or request)
        margin = self._timeouts.margin(station, patience, room)
        try:
            reply = await self._exchange(station, fence or request, margin, now)
        except UnprovenAnswerError:
            pass
        except RefusedError as error:
            if isinstance(job, Feed):
                # A refused feed may not have counted.
                station.fed_at = now - station.feed_period / 2
            elif not fence and not self._try_other_read(job, error):
                job.failed(error, monotonic())
        except FieldbusError as error:
            timeout = self._timeouts.pace.timeout
            cut_short = patience is Patience.FULL and margin < timeout
            if cut_short and station.misses and not fence and isinstance(job, Order):
                # A watchdog needed the line. The answer may still come between feeds.
                station.adjourned, job.adjourned, job.due = job, True, now + timeout
            # A silent station is given up as a whole, with all its jobs.
            elif not (fence and station.misses):
                job.failed(error, monotonic())
        else:
            if not fence:
                job.tried_other_read = False
                return job.request.reply_start + reply[len(request.reply_start) :]
        return None

    def _fence(self, job: Job, request: Request) -> Request | None:
        if isinstance(job, Poll) and job.on_answer is None:
            # It only asks for a sign of life, and any answer is one.
            return None
        station, leftovers = job.station, self._link.leftovers
        fence = leftovers.fence(station.unit, request, station.pings)
        if not fence and leftovers.confusable(station.unit, request):
            # All its own reads look alike. A refusal of another will do as well.
            fence = leftovers.fence(station.unit, request, requests.KNOCKS)
        if not fence and request.mirrored and self._link.echoes is None:
            return station.pings[0]
        return fence

    @staticmethod
    def _try_other_read(job: Job, error: RefusedError) -> bool:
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

    async def _exchange(
        self, station: Station, request: Request, margin: float, sent: float
    ) -> bytes:
        line, timeouts, gateway = self._link.line, self._timeouts, self._gateway
        wire_time, timeout = line.wire_time(request), timeouts.pace.timeout
        linger = min(timeouts.quick_margin(station), margin)
        backlog = gateway.backlog(station, sent)
        margin = max(margin, min(gateway.least_margin(station), timeout)) + backlog
        try:
            exchange = await self._link.exchange(
                station.unit, request, wire_time + margin, wire_time + linger
            )
        except (NoAnswerError, LinkError) as error:
            if isinstance(error, LinkError) or error.reported:
                gateway.answered()
            elif not line.is_rtu and self._link.is_direct:
                gateway.missed(sent, timeout, after_backlog=backlog > 0)
            if station in self._stations:
                station.missed(error, sent, monotonic(), timeout)
            raise
        except FieldbusError:
            gateway.answered()
            station.heard(request, sent)
            raise
        gateway.answered()
        if not backlog:
            station.learn_latency(line.latency(request, exchange.reply_time))
        station.heard(request, sent)
        return exchange.replies[0]

    def _on_late(
        self, unit: int, request: Request | None, reply: bytes, delay: float
    ) -> None:
        delay = min(delay, self._timeouts.pace.timeout)
        if is_gateway_exception(reply):
            self._gateway.gave_up_late(delay)
            return
        for station in self._stations:
            if station.unit != unit:
                continue
            station.learn_latency(delay)
            if station.online is False:
                # Late even for its probes: it has become slow, and this is no outlier.
                station.latency = station.peak_latency
            if request and station.adjourned:
                station.adjourned.answered_late(request, reply)
            if request and request.answered_by(reply) and station.on_late_answer:
                station.on_late_answer(request, reply)
