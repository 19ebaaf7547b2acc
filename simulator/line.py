"""A half-duplex line: one frame at a time, at the pace of its baud rate."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
import math
import time

from .faults import Faults, OneShot
from .framing import RTU_OVERHEAD, Request
from .modules import Module
from .pdu import ILLEGAL_ADDRESS, WRITES, addresses, exception_reply
from .wire import Wire

BROADCAST = 0


@dataclass(slots=True)
class Record:
    """One request, and what became of it."""

    time: float
    unit: int
    function: int
    pdu: bytes
    frame: bytes
    gap: float
    reply: bytes | None = None
    fault: str | None = None

    @property
    def address(self) -> int:
        return addresses(self.pdu).start

    @property
    def count(self) -> int:
        return len(addresses(self.pdu))


@dataclass(frozen=True, slots=True)
class Client:
    """The way back to whoever sent a request."""

    server: object
    send: Callable[[bytes], None]
    baudrate: int | None = None


@dataclass(frozen=True, slots=True)
class _Exchange:
    request: Request
    client: Client
    arrival: float


class Line(Wire):
    """Carries requests to its modules, and their replies back."""

    def __init__(
        self,
        modules: Iterable[Module] = (),
        baudrate: int = 19200,
        parity: str = "even",
        stopbits: int = 1,
        turnaround: float = 0.002,
        paced: bool = True,
        *,
        check_baudrate: bool = False,
        maxlen: int = 100_000,
    ) -> None:
        super().__init__(baudrate, parity, stopbits, turnaround)
        self.paced = paced
        self.check_baudrate = check_baudrate
        self.faults = Faults()
        self.modules: list[Module] = []
        self.requests: deque[Record] = deque(maxlen=maxlen)
        self.request_count = 0
        self.on_request: Callable[[Record], object] | None = None
        self._waiting: deque[_Exchange] = deque()
        self._sending: _Exchange | None = None
        self._timers: dict[asyncio.TimerHandle, object] = {}
        self._free_at = -math.inf
        self._last_frame_end = -math.inf
        for module in modules:
            self.add(module)

    def add(self, module: Module) -> None:
        module.wire = self
        self.modules.append(module)

    def remove(self, module: Module) -> None:
        self.modules.remove(module)
        module.wire = None

    @property
    def writes(self) -> list[Record]:
        return [record for record in self.requests if record.function in WRITES]

    def submit(self, request: Request, client: Client, arrival: float) -> None:
        """Queue a request for the line."""
        self._waiting.append(_Exchange(request, client, arrival))
        self._send_next()

    def withdraw(self, server: object) -> None:
        """Forget the requests and replies of a server that stops."""
        self._waiting = deque(
            exchange
            for exchange in self._waiting
            if exchange.client.server is not server
        )
        for timer, owner in list(self._timers.items()):
            if owner is server:
                timer.cancel()
                del self._timers[timer]
        if self._sending and self._sending.client.server is server:
            self._sending = None
            self._send_next()

    def _at(self, when: float, client: Client, action: Callable[[], None]) -> None:
        def fire() -> None:
            del self._timers[timer]
            action()

        loop = asyncio.get_running_loop()
        timer = loop.call_at(when, fire)
        self._timers[timer] = client.server

    def _duration(self, characters: int) -> float:
        return characters * self.character_time if self.paced else 0.0

    def _pause(self, seconds: float) -> float:
        return seconds if self.paced else 0.0

    def _send_next(self) -> None:
        if self._sending or not self._waiting:
            return
        exchange = self._sending = self._waiting.popleft()
        request, client = exchange.request, exchange.client
        start = max(exchange.arrival, self._free_at)
        end = start + self._duration(len(request.pdu) + RTU_OVERHEAD)
        self._free_at = end + self._pause(self.silence)

        def await_silence() -> None:
            self._at(self._free_at, client, lambda: self._take_effect(exchange, end))

        def echo() -> None:
            client.send(request.frame)
            await_silence()

        if self.faults.echo and request.is_rtu:
            self._at(end, client, echo)
        else:
            await_silence()

    def _take_effect(self, exchange: _Exchange, request_end: float) -> None:
        request = exchange.request
        record = Record(
            time=time.monotonic(),
            unit=request.unit,
            function=request.pdu[0],
            pdu=request.pdu,
            frame=request.frame,
            gap=max(exchange.arrival - self._last_frame_end, 0.0),
        )
        self._last_frame_end = request_end
        self.requests.append(record)
        self.request_count += 1
        try:
            if self.on_request:
                self.on_request(record)
            self._answer(exchange, record)
        finally:
            # The callback may have stopped the server, which moves the line on.
            if self._sending is exchange:
                self._sending = None
            self._send_next()

    def _answer(self, exchange: _Exchange, record: Record) -> None:
        request = exchange.request
        listeners = self._listeners(exchange, record.gap)
        addressed = [
            module
            for module in listeners
            if module.answers_to(request.unit, over_tcp=not request.is_rtu)
        ]
        if request.unit == BROADCAST and (request.is_rtu or not addressed):
            if record.function in WRITES:
                for module in listeners:
                    self._execute(module, request, None)
            return

        shot = self.faults.take(request.unit, request.pdu) if addressed else None
        kind = record.fault = shot.kind if shot else None
        replies = [self._execute(module, request, shot) for module in addressed]
        answers = [reply for reply in replies if reply is not None]
        # Modules that share an address talk over each other.
        corrupt = kind == "bad_crc" or len(answers) > 1
        # A Modbus TCP gateway checks the CRC itself and passes on nothing bad.
        lost = kind == "drop_reply" or (corrupt and not request.is_rtu)
        if answers and not lost:
            self._reply(exchange, record, answers[0], shot, corrupt=corrupt)
            return
        self._free_at += self.faults.gateway_wait
        if code := self.faults.gateway_exception:
            reply = exception_reply(record.function, code)
            self._reply(exchange, record, reply, None, corrupt=False)

    def _listeners(self, exchange: _Exchange, gap: float) -> list[Module]:
        faults = self.faults
        client_baudrate = exchange.client.baudrate
        garbled = self.check_baudrate and client_baudrate not in (None, self.baudrate)
        if faults.cut or garbled or gap < faults.min_gap:
            return []
        return [
            module
            for module in self.modules
            if module.unit not in faults.silent
            and exchange.request.unit not in faults.silent
            and module.hears(self)
        ]

    def _execute(
        self, module: Module, request: Request, shot: OneShot | None
    ) -> bytes | None:
        function = request.pdu[0]
        if shot and shot.kind == "drop_request":
            return None
        if shot and shot.kind == "exception":
            return exception_reply(function, shot.code)
        if self.faults.refuses(request.unit, request.pdu):
            return exception_reply(function, ILLEGAL_ADDRESS)
        ignore_writes = not self.faults.ignore_writes.isdisjoint(
            (module.unit, request.unit)
        )
        return module.handle(request.pdu, ignore_writes=ignore_writes)

    def _reply(
        self,
        exchange: _Exchange,
        record: Record,
        reply: bytes,
        shot: OneShot | None,
        *,
        corrupt: bool,
    ) -> None:
        request, faults = exchange.request, self.faults
        unit = request.unit
        if shot:
            unit, reply = shot.distort(unit, reply)
        record.reply = reply
        data = request.reply_frame(unit, reply)
        if corrupt:
            data = data[:-1] + bytes([data[-1] ^ 0xFF])
        if shot and shot.kind == "garbage":
            data, record.reply = shot.data, None
        if request.is_rtu:
            data = faults.prefix + data + faults.suffix

        duration = self._duration(
            len(data) if request.is_rtu else len(reply) + RTU_OVERHEAD
        )
        end = self._free_at + self._pause(self.turnaround) + duration
        if shot and shot.kind == "late":
            self._deliver(exchange.client, data, end + shot.delay)
            return
        self._deliver(exchange.client, data, end)
        self._last_frame_end = end
        self._free_at = end + self._pause(self.silence)
        if shot and shot.kind == "duplicate":
            self._deliver(exchange.client, data, self._free_at + duration + shot.delay)

    def _deliver(self, client: Client, data: bytes, when: float) -> None:
        pieces = deque(self.faults.pieces(data))
        piece_gap = self.faults.piece_gap

        # One timer at a time: timers that share a deadline fire in any order.
        def send_piece() -> None:
            now = time.monotonic()
            self._last_frame_end = max(self._last_frame_end, now)
            client.send(pieces.popleft())
            if pieces:
                self._at(now + piece_gap, client, send_piece)

        if not pieces:
            return
        if when <= time.monotonic():
            send_piece()
        else:
            self._at(when, client, send_piece)
