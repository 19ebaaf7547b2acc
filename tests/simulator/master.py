"""A bare Modbus master, so that the tests see nothing but bytes."""

import asyncio
from contextlib import asynccontextmanager, suppress
import os
import struct
import termios

from simulator import Line, PtyServer, serve_rtu_over_tcp

QUIET = 0.03


def ask(module, request):
    """Send a PDU, in hexadecimal, straight to a module."""
    reply = module.handle(bytes.fromhex(request))
    return None if reply is None else reply.hex(" ").upper()


def read(module, address, count=1, function=3):
    """Return the registers, or the exception code."""
    reply = module.handle(struct.pack(">BHH", function, address, count))
    return reply[1] if reply[0] & 0x80 else list(struct.unpack(f">{count}H", reply[2:]))


def write(module, address, *words):
    """Write with function 16, and return the exception code or 0."""
    count = len(words)
    request = struct.pack(f">BHHB{count}H", 16, address, count, 2 * count, *words)
    reply = module.handle(request)
    return reply[1] if reply[0] & 0x80 else 0


def floats(*values):
    packed = struct.pack(f">{len(values)}f", *values)
    return list(struct.unpack(f">{2 * len(values)}H", packed))


async def until(condition):
    async with asyncio.timeout(10):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.001)


class Master:
    def __init__(self, reader, send):
        self.reader = reader
        self._send = send

    def send(self, frame):
        self._send(bytes.fromhex(frame))

    async def expect(self, frame):
        expected = bytes.fromhex(frame)
        async with asyncio.timeout(10):
            received = await self.reader.readexactly(len(expected))
        assert received.hex(" ") == expected.hex(" ")

    async def expect_silence(self):
        received = None
        with suppress(TimeoutError):
            received = await asyncio.wait_for(self.reader.read(256), QUIET)
        assert received is None

    async def expect_hang_up(self):
        with suppress(OSError):
            assert await asyncio.wait_for(self.reader.read(), 10) == b""

    async def exchange(self, request, reply):
        """Send a frame and check the reply, where None is silence."""
        self.send(request)
        await (self.expect_silence() if reply is None else self.expect(reply))


@asynccontextmanager
async def connect(server, speed=termios.B19200):
    if isinstance(server, PtyServer):
        descriptor = os.open(server.device, os.O_RDWR | os.O_NOCTTY)
        settings = termios.tcgetattr(descriptor)
        settings[4:6] = speed, speed
        termios.tcsetattr(descriptor, termios.TCSANOW, settings)
        reader = asyncio.StreamReader()
        transport, _ = await asyncio.get_running_loop().connect_read_pipe(
            lambda: asyncio.StreamReaderProtocol(reader), os.fdopen(descriptor, "rb", 0)
        )
        master = Master(reader, lambda data: os.write(descriptor, data))
    else:
        reader, writer = await asyncio.open_connection("127.0.0.1", server.port)
        transport, master = writer, Master(reader, writer.write)
    try:
        yield master
    finally:
        transport.close()
        await asyncio.sleep(0)


@asynccontextmanager
async def wired(*modules, serve=serve_rtu_over_tcp, paced=False, **settings):
    """Yield a master that is connected to a line of these modules, and the line."""
    line = Line(modules, paced=paced, **settings)
    async with await serve(line) as server, connect(server) as master:
        yield master, line
