"""Numbers as 16-bit registers. Pairs go high word first."""

from collections.abc import Sequence
import math
import struct

from .pdu import pack_words, unpack_words


def float_words(value: float) -> list[int]:
    try:
        return unpack_words(struct.pack(">f", value))
    except OverflowError:
        return float_words(math.copysign(math.inf, value))


def words_float(words: Sequence[int]) -> float:
    return float(struct.unpack(">f", pack_words(words))[0])


def long_words(value: int) -> list[int]:
    return [value >> 16, value & 0xFFFF]


def words_long(words: Sequence[int]) -> int:
    return words[0] << 16 | words[1]


def is_finite(words: Sequence[int]) -> bool:
    return math.isfinite(words_float(words))


def saturate(value: float, low: int, high: int) -> int:
    """Round to the nearest integer within the limits; NaN gives 0."""
    return 0 if math.isnan(value) else round(min(max(value, low), high))


def signed_word(value: float) -> int:
    return saturate(value, -0x8000, 0x7FFF) & 0xFFFF


def word_signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word
