"""What every server offers."""

from abc import ABC, abstractmethod
from typing import Self

from ..line import Line


class Server(ABC):
    def __init__(self, line: Line) -> None:
        self.line = line
        self.max_connections: int | None = None
        self.connections_total = 0

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *exc_info: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Stop, and leave no task, timer or file descriptor."""
        await self.stop()

    @property
    @abstractmethod
    def connections(self) -> int:
        """The number of connections that are open now."""

    @abstractmethod
    async def start(self) -> None:
        """Serve again at the same place."""

    @abstractmethod
    async def stop(self) -> None:
        """Close every connection and accept no more."""

    @abstractmethod
    def drop_connections(self) -> None:
        """Close every connection, and go on accepting new ones."""

    @abstractmethod
    def freeze_connections(self) -> None:
        """Leave the open connections open but quiet for good."""
