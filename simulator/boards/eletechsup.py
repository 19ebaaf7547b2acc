"""Eletechsup's boards, which have holding registers only."""

from functools import partial
import math
from typing import Unpack

from ..modules.base import Module, SerialOptions
from ..modules.table import Words, one_of
from ..pdu import from_mask, to_mask
from ..words import signed_word, word_signed
from .pulsing import PulsingModule

FIRST_OUTPUT, OUTPUT_MASK, INPUT_MASK, FACTORY_RESET = 0x0001, 0x0070, 0x00C0, 0x00FF
CORRECTIONS = 8
ON, OFF, PULSE = 0x0100, 0x0200, 0x0600
RESET_VALUE = 5
NO_SENSOR = 0x8000


class _Eletechsup(Module):
    functions = frozenset({3, 6})

    def _refusal(self, function: int, code: int) -> bytes | None:
        """Stay silent, as these boards send no exceptions."""
        return None

    def _map_input_masks(self) -> None:
        for word in range(len(self.inputs) // 16):
            self._holding.live(INPUT_MASK + word, partial(self._input_mask, word))

    def _input_mask(self, word: int) -> Words:
        return [to_mask(self.inputs[16 * word : 16 * word + 16])]

    def _map_output_commands(self, commands: set[int]) -> None:
        for index in range(len(self._commanded)):
            self._holding.live(
                FIRST_OUTPUT + index,
                partial(self._output_bit, index),
                partial(self._write_command, index),
                accepts=one_of(commands),
            )

    def _write_command(self, index: int, words: Words) -> None:
        self._command(index, words[0] == ON)

    def _map_factory_reset(self) -> None:
        self._holding.live(
            FACTORY_RESET,
            lambda: [0],
            self._factory_reset,
            accepts=one_of([RESET_VALUE]),
            readable=False,
            is_setting=True,
        )

    def _factory_reset(self, words: Words) -> None:
        self.factory_resets += 1


class N4D3E16(_Eletechsup, PulsingModule):
    """16 inputs and 16 outputs."""

    def __init__(self, unit: int = 1, **serial: Unpack[SerialOptions]) -> None:
        super().__init__(unit, inputs=16, outputs=16, **serial)
        self._map_output_commands({ON, OFF, *range(PULSE, PULSE + 0x100)})
        self._holding.live(
            OUTPUT_MASK, lambda: [to_mask(self._commanded)], self._write_mask
        )
        self._map_input_masks()
        self._map_factory_reset()

    def _write_command(self, index: int, words: Words) -> None:
        if words[0] >= PULSE:
            self._pulse(index, True, words[0] - PULSE)
        else:
            super()._write_command(index, words)

    def _write_mask(self, words: Words) -> None:
        for index, state in enumerate(from_mask(words[0], 16)):
            self._command(index, state)


class R4D3B16(_Eletechsup):
    """16 relays. No source confirms a pulse command, so it takes none."""

    def __init__(self, unit: int = 1, **serial: Unpack[SerialOptions]) -> None:
        super().__init__(unit, outputs=16, **serial)
        self._map_output_commands({ON, OFF})


class N4DIH32(_Eletechsup):
    """32 inputs."""

    def __init__(self, unit: int = 1, **serial: Unpack[SerialOptions]) -> None:
        super().__init__(unit, inputs=32, **serial)
        self._map_input_masks()


class R4DCB08(_Eletechsup):
    """8 temperatures in °C. A signal that is not finite is a missing sensor."""

    def __init__(self, unit: int = 1, **serial: Unpack[SerialOptions]) -> None:
        super().__init__(unit, signals=8, **serial)
        for index in range(8):
            self._holding.live(index, partial(self._temperature, index))
            self._holding.setting(CORRECTIONS + index, 0)
        self._map_factory_reset()

    def signal_range(self, index: int) -> tuple[float, float]:
        return -55, 125

    def _temperature(self, index: int) -> Words:
        if not math.isfinite(self.signals[index]):
            return [NO_SENSOR]
        correction = word_signed(self._holding.peek(CORRECTIONS + index)[0])
        return [signed_word(self.signals[index] * 10 + correction)]

    def _factory_reset(self, words: Words) -> None:
        super()._factory_reset(words)
        self._holding.poke(CORRECTIONS, *[0] * 8)
