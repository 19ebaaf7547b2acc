"""CHWIO MR-M0A40-K: 10 relays and 4 analog inputs."""

from typing import Unpack

from .base import SerialOptions
from .failsafe import TIMEOUT_MS, FailsafeModule
from .mr_analog import MrAnalogModule

OR_MASK = 30002
AND_MASK = 30003
ALL_RELAYS = 0x03FF


class MrM0a40K(FailsafeModule, MrAnalogModule):
    functions = frozenset({1, 3, 4, 5, 15, 16})

    def __init__(
        self,
        unit: int = 1,
        *,
        coils_read_forced: bool = False,
        signed_values: bool = False,
        **serial: Unpack[SerialOptions],
    ) -> None:
        super().__init__(unit, outputs=10, signals=4, **serial)
        self.coils_read_forced = coils_read_forced
        self.signed_values = signed_values
        self._map_outputs_to_coils()
        self._map_analog_inputs()
        self._holding.setting(TIMEOUT_MS, 0, 0)
        self._holding.setting(OR_MASK, 0)
        self._holding.setting(AND_MASK, ALL_RELAYS)

    def _masks(self) -> tuple[int, int]:
        or_mask, and_mask = self._holding.peek(OR_MASK, 2)
        return or_mask, and_mask
