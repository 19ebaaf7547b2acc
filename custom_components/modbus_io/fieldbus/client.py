"""Requests to one unit, through the bus's scheduler."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from . import requests
from .cells import Cell
from .jobs import Policy
from .requests import Request
from .station import Station

if TYPE_CHECKING:
    from .model import Model
    from .scheduler import Scheduler


@dataclass(frozen=True)
class Client:
    """Sends to one station under one policy."""

    scheduler: Scheduler
    station: Station
    policy: Policy
    model: Model | None = None

    @property
    def peer(self) -> str | None:
        """The IP address that the link is connected to."""
        return self.scheduler.link.peer

    def under(self, policy: Policy) -> Self:
        """The same client with another policy."""
        return replace(self, policy=policy)

    async def send(self, request: Request) -> bytes:
        """Return the checked answer to `request`."""
        return await self.scheduler.submit(self.station, request, self.policy)

    async def read(self, cell: Cell) -> int:
        """Return the raw content of a cell."""
        request = self.model.read_request(cell) if self.model else requests.read(cell)
        return cell.extract(cell, request.content(await self.send(request)))

    async def read_file(self, file: int, record: int, words: int) -> bytes:
        """Return the bytes of a file record."""
        request = requests.read_file(file, record, words)
        return (await self.send(request))[len(request.reply_start) :]
