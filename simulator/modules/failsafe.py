"""Outputs that follow two masks while the master is silent."""

from abc import ABC, abstractmethod

from ..pdu import from_mask, to_mask
from ..words import words_long
from .base import Module

TIMEOUT_MS = 30000


class FailsafeModule(Module, ABC):
    """The watchdog of the M1501 and the MR-M0A40-K.

    The manuals do not say what follows a timeout. With `coils_read_forced`, the
    forced states replace the commanded ones and so outlast it. Without, the next
    valid request brings the commanded states back.
    """

    coils_read_forced = False

    @abstractmethod
    def _masks(self) -> tuple[int, int]:
        """Return the OR mask and the AND mask."""

    def _watchdog_timeout(self) -> float:
        return words_long(self._holding.peek(TIMEOUT_MS, 2)) / 1000

    def _forced(self) -> list[bool]:
        or_mask, and_mask = self._masks()
        mask = (to_mask(self._commanded) | or_mask) & and_mask
        return from_mask(mask, len(self._commanded))

    def _on_watchdog_trip(self) -> None:
        if self.coils_read_forced:
            self._commanded[:] = self._forced()

    def _terminals(self) -> list[bool]:
        return self._forced() if self._watchdog.tripped else self._commanded
