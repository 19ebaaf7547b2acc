"""Linkwod MA7348C: 4 inputs with edge latches and 8 current inputs."""

from functools import partial
import math
from typing import Unpack

from ..pdu import unpack_words
from ..words import (
    float_words,
    is_finite,
    long_words,
    saturate,
    signed_word,
    words_float,
    words_long,
)
from .base import Module, SerialOptions
from .table import Words, one_of

IDENTITY, BAUDRATE, UNIT, NAME, DESCRIPTORS = 0, 8, 10, 11, 16
LEVELS, LATCHES = 592, 596
SCALED, CURRENT, RANGE, MINIMUM, MAXIMUM = 600, 616, 632, 640, 656
AT_4_MA, AT_20_MA = 672, 688
SCALED_INTEGER, MICROAMPS, ADC, FILTER_COUNT, KEEP_NEGATIVE = 704, 712, 720, 728, 736
END = 744

RANGES = {0: (4, 20), 1: (0, 20), 2: (0, 5), 3: (0, 10)}
MAX_CURRENT = 25.0
FACTORY_BAUDRATE = 9600

_READ, _WRITE, _CONFIGURE, _LEVEL, _PULSE = 1, 2, 4, 8, 16
_SETTING = _READ | _WRITE | _CONFIGURE
# Each group's size, whether it is coils, its attributes, whether it is floats.
_GROUPS = [
    (4, 1, _READ | _LEVEL, 0),
    (4, 1, _READ | _PULSE, 0),
    *[(16, 0, _READ | _WRITE, 1)] * 2,
    (8, 0, _SETTING, 0),
    *[(16, 0, _SETTING, 1)] * 4,
    *[(8, 0, _READ, 0)] * 3,
    *[(8, 0, _SETTING, 0)] * 2,
]


def _overwritten_by_next_sample(words: Words) -> None:
    """Take a write to a measurement, which the register table allows."""


class Ma7348c(Module):
    functions = frozenset({1, 3, 5, 6, 15, 16})

    def __init__(
        self,
        unit: int = 1,
        *,
        sticky_latches: bool = False,
        swapped_name: bool = False,
        serial_number: int = 20240117,
        **serial: Unpack[SerialOptions],
    ) -> None:
        super().__init__(unit, inputs=4, signals=8, **serial)
        self.sticky_latches = sticky_latches
        self.swapped_name = swapped_name
        self.latches = [False] * 4
        self._map_inputs(self._coils, LEVELS)
        for index in range(4):
            self._coils.live(LATCHES + index, partial(self._read_latch, index))
        self._map_common_registers(serial_number)
        for index in range(8):
            self._map_channel(index)

    def _map_common_registers(self, serial_number: int) -> None:
        holding = self._holding
        model, firmware, bootloader = [0, 7348], [1, 2], [1, 0]
        holding.constants(
            IDENTITY, *model, *long_words(serial_number), *firmware, *bootloader
        )
        holding.live(
            BAUDRATE,
            self._read_baudrate,
            self._write_baudrate,
            size=2,
            accepts=lambda words: 300 <= words_long(words) <= 115200,
            is_setting=True,
        )
        holding.live(
            UNIT,
            lambda: [self.unit],
            self._write_unit,
            accepts=one_of(range(256)),
            is_setting=True,
        )
        for index in range(5):
            holding.live(NAME + index, partial(self._name_word, index))
        groups = [word for group in _GROUPS for word in group]
        holding.constants(DESCRIPTORS, LEVELS, END - LEVELS, len(_GROUPS), *groups)

    def _map_channel(self, index: int) -> None:
        holding = self._holding
        for first, measure in ((SCALED, self._scaled), (CURRENT, self._current)):
            holding.live(
                first + 2 * index,
                partial(lambda read: float_words(read(index)), measure),
                _overwritten_by_next_sample,
                size=2,
            )
        holding.setting(RANGE + index, 0, accepts=one_of(RANGES))
        for first, value in (
            (MINIMUM, 0),
            (MAXIMUM, 100),
            (AT_4_MA, 4),
            (AT_20_MA, 20),
        ):
            holding.setting(first + 2 * index, *float_words(value), accepts=is_finite)
        holding.live(SCALED_INTEGER + index, lambda: [signed_word(self._scaled(index))])
        holding.live(
            MICROAMPS + index, lambda: [saturate(self._current(index) * 1000, 0, 25000)]
        )
        holding.live(
            ADC + index,
            lambda: [saturate(self.signals[index] / MAX_CURRENT * 32767, 0, 32767)],
        )
        holding.setting(FILTER_COUNT + index, 10)
        holding.setting(KEEP_NEGATIVE + index, 0, accepts=one_of((0, 1)))

    def set_input(self, index: int, state: bool) -> None:
        if state and not self.inputs[index]:
            self.latches[index] = True
        super().set_input(index, state)

    def signal_range(self, index: int) -> tuple[float, float]:
        return RANGES.get(self._holding.peek(RANGE + index)[0], RANGES[0])

    def power_cycle(self) -> None:
        super().power_cycle()
        self.latches[:] = [False] * 4

    def _read_latch(self, index: int) -> Words:
        latched = self.latches[index]
        if not self.sticky_latches:
            self.latches[index] = False
        return [latched]

    def _read_baudrate(self) -> Words:
        heard = self.wire.baudrate if self.wire else FACTORY_BAUDRATE
        return long_words(self.baudrate or heard)

    def _write_baudrate(self, words: Words) -> None:
        self.baudrate = words_long(words)

    def _name_word(self, index: int) -> Words:
        pair = b"MA7348C\0\0\0"[2 * index : 2 * index + 2]
        return unpack_words(pair[::-1] if self.swapped_name else pair)

    def _float(self, first: int, index: int) -> float:
        return words_float(self._holding.peek(first + 2 * index, 2))

    def _current(self, index: int) -> float:
        signal = self.signals[index]
        if not math.isfinite(signal):
            return signal
        at_4, at_20 = self._float(AT_4_MA, index), self._float(AT_20_MA, index)
        if at_4 == at_20:
            return math.nan
        calibrated = 4 + (signal - at_4) * 16 / (at_20 - at_4)
        return min(max(calibrated, 0.0), MAX_CURRENT)

    def _scaled(self, index: int) -> float:
        low, high = self.signal_range(index)
        minimum, maximum = self._float(MINIMUM, index), self._float(MAXIMUM, index)
        fraction = (self._current(index) - low) / (high - low)
        value = minimum + fraction * (maximum - minimum)
        [keep_negative] = self._holding.peek(KEEP_NEGATIVE + index)
        return 0.0 if value < 0 and not keep_negative else value
