"""Lichuang M1501: 8 inputs and 8 transistor outputs."""

from typing import Unpack

from .base import SerialOptions
from .failsafe import TIMEOUT_MS, FailsafeModule

MASKS = 30002
HOLD_ALL = 0xFF00


class M1501(FailsafeModule):
    functions = frozenset({1, 2, 3, 5, 15, 16})

    def __init__(
        self,
        unit: int = 1,
        *,
        coils_read_forced: bool = False,
        **serial: Unpack[SerialOptions],
    ) -> None:
        super().__init__(unit, inputs=8, outputs=8, **serial)
        self.coils_read_forced = coils_read_forced
        self._map_outputs_to_coils()
        self._map_inputs(self._discrete)
        self._holding.setting(TIMEOUT_MS, 0, 0)
        self._holding.setting(MASKS, HOLD_ALL)

    def _masks(self) -> tuple[int, int]:
        and_mask, or_mask = divmod(self._holding.peek(MASKS)[0], 0x100)
        return or_mask, and_mask
