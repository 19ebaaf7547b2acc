"""The analog inputs of CHWIO's MR family."""

from functools import partial

from ..words import float_words, is_finite, saturate, signed_word, words_float
from .base import Module
from .table import Words, one_of

FIRST_BLOCK = 30100
BLOCK_DISTANCE = 40
INPUT_TYPE, FILTER, LOW_PASS, OFFSET, SCALE = 0, 1, 2, 4, 6

RANGES = {0: (1, 5), 1: (0, 5), 2: (0, 5), 3: (4, 20), 4: (0, 20), 5: (0, 20)}
FULL_SCALE = 4095


def _is_filter(words: Words) -> bool:
    average_length, filter_type = divmod(words[0], 0x100)
    return 1 <= average_length <= 12 and filter_type <= 2


def _is_coefficient(words: Words) -> bool:
    return 0 < words_float(words) <= 1


def _block(index: int) -> int:
    return FIRST_BLOCK + BLOCK_DISTANCE * index


class MrAnalogModule(Module):
    """A scaled result below 0 reads as 0, or as negative with `signed_values`."""

    signed_values = False

    def _map_analog_inputs(self) -> None:
        holding = self._holding
        for index in range(len(self.signals)):
            holding.live(index, partial(self._scaled, index))
            self._input_registers.live(index, partial(self._scaled, index))
            block = _block(index)
            holding.setting(block + INPUT_TYPE, 0, accepts=one_of(RANGES))
            holding.setting(block + FILTER, 12 << 8, accepts=_is_filter)
            holding.setting(block + LOW_PASS, *float_words(1), accepts=_is_coefficient)
            holding.setting(block + OFFSET, *float_words(0), accepts=is_finite)
            holding.setting(block + SCALE, *float_words(1), accepts=is_finite)

    def signal_range(self, index: int) -> tuple[float, float]:
        [input_type] = self._holding.peek(_block(index) + INPUT_TYPE)
        return RANGES.get(input_type, RANGES[0])

    def _scaled(self, index: int) -> Words:
        low, high = self.signal_range(index)
        fraction = (self.signals[index] - low) / (high - low)
        sample = saturate(fraction * FULL_SCALE, 0, FULL_SCALE)
        offset = words_float(self._holding.peek(_block(index) + OFFSET, 2))
        scale = words_float(self._holding.peek(_block(index) + SCALE, 2))
        value = (sample - offset) * scale
        return [
            signed_word(value) if self.signed_values else saturate(value, 0, 0xFFFF)
        ]
