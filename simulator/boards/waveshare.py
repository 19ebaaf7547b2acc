"""Waveshare's relay, digital and analog boards."""

from functools import partial
from typing import Unpack

from ..modules.base import Module, SerialOptions
from ..modules.table import Words, one_of
from ..pdu import ILLEGAL_ADDRESS, ILLEGAL_VALUE, READ_COILS, WRITE_COILS, RefusedError
from ..words import saturate
from .pulsing import PulsingModule

PULSE_ON, PULSE_OFF = 0x0200, 0x0400
MODE, UNIT, VERSION = 0x1000, 0x4000, 0x8000
COMMANDS, FOLLOWS_INPUT, TOGGLES_ON_PULSE, TOGGLES_ON_EDGE = range(4)

RAW = 4
INPUT_RANGES = {0: (0, 5), 1: (1, 5), 2: (0, 20), 3: (4, 20), RAW: (0, 4095)}
INPUT_RANGES_B = INPUT_RANGES | {0: (0, 10), 1: (2, 10)}


class _Waveshare(Module):
    def _map_identity(self) -> None:
        self._holding.live(
            UNIT,
            lambda: [self.unit],
            self._write_unit,
            accepts=one_of(range(1, 256)),
            is_setting=True,
        )
        self._holding.constants(VERSION, 200)


class WaveshareRelay(_Waveshare, PulsingModule):
    """Relay 8, 16 and 32, and the POE ETH Relay."""

    functions = frozenset({1, 3, 5, 6, 15})

    def __init__(
        self,
        unit: int = 1,
        channels: int = 8,
        *,
        reversed_coil_bytes: bool = False,
        **serial: Unpack[SerialOptions],
    ) -> None:
        super().__init__(unit, outputs=channels, **serial)
        self.reversed_coil_bytes = reversed_coil_bytes
        self._map_identity()
        self._map_outputs_to_coils()

    def _obeys(self, index: int) -> bool:
        return True

    def _write_output_bit(self, index: int, bits: Words) -> None:
        if self._obeys(index):
            super()._write_output_bit(index, bits)

    def _write_coil(self, address: int, value: int) -> None:
        index = address & 0xFF
        if address - index not in (PULSE_ON, PULSE_OFF):
            super()._write_coil(address, value)
        elif index >= len(self._commanded):
            raise RefusedError(ILLEGAL_ADDRESS)
        elif not 1 <= value <= 0x7FFF:
            raise RefusedError(ILLEGAL_VALUE)
        elif self._obeys(index):
            self._pulse(index, address - index == PULSE_ON, value / 10)

    def _read_block(self, function: int, address: int, count: int) -> bytes:
        block = super()._read_block(function, address, count)
        reverse = self.reversed_coil_bytes and function == READ_COILS
        return block[::-1] if reverse else block

    def _write_block(
        self, function: int, address: int, count: int, data: bytes
    ) -> None:
        if self.reversed_coil_bytes and function == WRITE_COILS:
            data = data[:1] + data[:0:-1]
        super()._write_block(function, address, count, data)


class WaveshareIo(WaveshareRelay):
    """Relay (D) and IO 8CH: each output can be tied to its input."""

    functions = frozenset({1, 2, 3, 5, 6, 15, 16})

    def __init__(self, unit: int = 1, **serial: Unpack[SerialOptions]) -> None:
        super().__init__(unit, 8, **serial)
        self.inputs = [False] * 8
        self._map_inputs(self._discrete)
        for index in range(8):
            self._holding.setting(MODE + index, COMMANDS, accepts=one_of(range(4)))

    def set_input(self, index: int, state: bool) -> None:
        self._catch_up()
        mode = self._mode(index)
        toggles = mode == TOGGLES_ON_EDGE or (mode == TOGGLES_ON_PULSE and state)
        if toggles and state != self.inputs[index]:
            self._commanded[index] = not self._commanded[index]
        super().set_input(index, state)

    def _mode(self, index: int) -> int:
        return self._holding.peek(MODE + index)[0]

    def _obeys(self, index: int) -> bool:
        return self._mode(index) != FOLLOWS_INPUT

    def _catch_up(self) -> None:
        super()._catch_up()
        for index, state in enumerate(self.inputs):
            if not self._obeys(index):
                self._commanded[index] = state


class WaveshareAnalogInput(_Waveshare):
    """Analog Input 8CH. In raw mode a signal is the converter's code."""

    functions = frozenset({3, 4, 6, 16})

    def __init__(
        self, unit: int = 1, *, variant_b: bool = False, **serial: Unpack[SerialOptions]
    ) -> None:
        super().__init__(unit, signals=8, **serial)
        self._ranges = INPUT_RANGES_B if variant_b else INPUT_RANGES
        self._map_identity()
        for index in range(8):
            self._holding.setting(MODE + index, 0, accepts=one_of(self._ranges))
            self._input_registers.live(index, partial(self._sample, index))

    def signal_range(self, index: int) -> tuple[float, float]:
        return self._ranges.get(self._holding.peek(MODE + index)[0], self._ranges[0])

    def _sample(self, index: int) -> Words:
        factor = 1 if self._holding.peek(MODE + index) == [RAW] else 1000
        full_scale = round(self.signal_range(index)[1] * factor)
        return [saturate(self.signals[index] * factor, 0, full_scale)]


class WaveshareAnalogOutput(_Waveshare):
    """Analog Output 8CH. `analog_outputs` is by channel 1-8, in mA, or V on the (B)."""

    functions = frozenset({3, 6, 16})

    def __init__(
        self, unit: int = 1, *, variant_b: bool = False, **serial: Unpack[SerialOptions]
    ) -> None:
        super().__init__(unit, **serial)
        self.analog_outputs = dict.fromkeys(range(1, 9), 0.0)
        self._map_identity()
        full_scale = 10000 if variant_b else 20000
        for channel in self.analog_outputs:
            self._holding.live(
                channel - 1,
                partial(self._read_output, channel),
                partial(self._write_output, channel),
                accepts=one_of(range(full_scale + 1)),
            )

    def power_cycle(self) -> None:
        super().power_cycle()
        self.analog_outputs.update(dict.fromkeys(self.analog_outputs, 0.0))

    def _read_output(self, channel: int) -> Words:
        return [round(self.analog_outputs[channel] * 1000)]

    def _write_output(self, channel: int, words: Words) -> None:
        self.analog_outputs[channel] = words[0] / 1000
