"""Ebyte MA01-AXCX4040: 4 inputs with counters and 4 relays."""

from functools import partial
from typing import Unpack

from ..modules.base import Module, SerialOptions
from ..modules.table import Words

POWER_ON_STATES = 0x0064
FACTORY_RESET, RESTART, COUNTERS = 0x07E9, 0x07EA, 0x09DF


class EbyteMa01(Module):
    functions = frozenset({1, 2, 3, 5, 6, 15, 16})

    def __init__(self, unit: int = 32, **serial: Unpack[SerialOptions]) -> None:
        super().__init__(unit, inputs=4, outputs=4, **serial)
        self.counters = [0] * 4
        self.restarts = 0
        self._map_outputs_to_coils()
        self._map_inputs(self._discrete)
        for index in range(4):
            self._coils.setting(POWER_ON_STATES + index, 0)
            self._holding.live(
                COUNTERS + index,
                partial(self._read_counter, index),
                partial(self._write_counter, index),
            )
        self._holding.live(FACTORY_RESET, lambda: [0], self._reset, is_setting=True)
        self._holding.live(RESTART, lambda: [0], self._restart)

    def set_input(self, index: int, state: bool) -> None:
        if state and not self.inputs[index]:
            self.counters[index] = (self.counters[index] + 1) & 0xFFFF
        super().set_input(index, state)

    def power_cycle(self) -> None:
        super().power_cycle()
        self.counters[:] = [0] * 4
        self._commanded[:] = map(bool, self._coils.peek(POWER_ON_STATES, 4))

    def _read_counter(self, index: int) -> Words:
        return [self.counters[index]]

    def _write_counter(self, index: int, words: Words) -> None:
        self.counters[index] = words[0]

    def _reset(self, words: Words) -> None:
        self.factory_resets += 1
        self._coils.poke(POWER_ON_STATES, *[0] * 4)

    def _restart(self, words: Words) -> None:
        self.restarts += 1
        self.power_cycle()
