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
        link.on_late = self._on_late

    async def carry(self, job: Job, now: float, finish_by: float) -> bytes | None:
        """Return the job's answer. Without one it has failed, or is still due."""
        station, request = job.station, job.request
        if station.swaps_reads and request.function == Space.HOLDING:
            request = request.with_function(Space.INPUT)
        fence = self._fence(job, request)
        patience = job.patience if isinstance(job, Order) else Patience.LEARNED
        if fence and station.online:
            patience = Patience.LEARNED
        try:
            reply = await self._exchange(
                station, fence or request, patience, now, finish_by
            )
        except UnprovenAnswerError:
            pass
        except RefusedError as error:
            if isinstance(job, Feed):
                # It may not have counted, so feed again soon, though not at once.
                station.fed_at = now - station.feed_period / 2
            elif not fence and not self._try_other_read(job, error):
                job.failed(error, monotonic())
        except FieldbusError as error:
            # A silent station is given up as a whole, with all its jobs.
            if not (fence and station.misses):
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
        self,
        station: Station,
        request: Request,
        patience: Patience,
        sent: float,
        finish_by: float,
    ) -> bytes:
        line, timeouts = self._link.line, self._timeouts
        wire_time = line.wire_time(request)
        margin = timeouts.margin(station, patience, finish_by - sent - wire_time)
        linger = min(timeouts.quick_margin(station), margin)
        try:
            exchange = await self._link.exchange(
                station.unit, request, wire_time + margin, wire_time + linger
            )
        except (NoAnswerError, LinkError) as error:
            if station in self._stations:
                station.missed(error, sent, monotonic(), timeouts.pace.timeout)
            raise
        except FieldbusError:
            station.heard(request, sent)
            raise
        station.learn_latency(exchange.reply_time - (wire_time if line.is_rtu else 0))
        station.heard(request, sent)
        return exchange.replies[0]

    def _on_late(
        self, unit: int, request: Request | None, reply: bytes, delay: float
    ) -> None:
        for station in self._stations:
            if station.unit != unit:
                continue
            station.learn_latency(min(delay, self._timeouts.pace.timeout))
            # A gateway is deaf until it gives up, and a module that is late even for
            # its probes has become slow: neither is an outlier to be averaged away.
            if is_gateway_exception(reply) or station.online is False:
                station.latency = station.peak_latency
            if request and request.answered_by(reply) and station.on_late_answer:
                station.on_late_answer(request, reply)
