"""The EEPROM of the DAM-E3039F, as functions 20 and 21 reach it."""

import struct

from ..pdu import (
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    READ_FILE,
    RefusedError,
    pack_words,
    unpack_words,
)
from .table import Words

FILE_COUNT = 8
FILE_SIZE = 1024
REFERENCE_TYPE = 6
MAX_BYTE_COUNT = 0xF5
_HEADER = struct.Struct(">BBBHHH")

# A file number and a byte offset.
type Place = tuple[int, int]
FACTORY_NETWORK, VERSION, ZERO, SLOPE = (0, 0x00), (0, 0x20), (0, 0x80), (0, 0x84)
NETWORK = (1, 0x00)
POWER_ON_STATE, SAFE_STATE = (2, 0x00), (2, 0x04)
RANGES, LOW_LIMITS, HIGH_LIMITS, ALARM_MODES = (3, 0), (3, 0x20), (3, 0x60), (3, 0xA0)

VERSION_TEXT = b"DAM-E3039F V6.1 2006.09.01 ID:DAME123456".ljust(42, b"\0")
# Address, gateway, mask and MAC, from the blocks that are kept for documentation.
NETWORK_SETTINGS = bytes(
    [192, 0, 2, 80, 192, 0, 2, 1, 255, 255, 255, 0, 0x00, 0x00, 0x5E, 0x00, 0x53, 0x01]
)
BYTES_PER_RECORD = {"bytes": 1, "words": 2, "none": 0}


class Eeprom:
    def __init__(self) -> None:
        self.files = [bytearray(FILE_SIZE) for _ in range(FILE_COUNT)]
        self.store(FACTORY_NETWORK, unpack_words(NETWORK_SETTINGS))
        self.store(VERSION, unpack_words(VERSION_TEXT))
        self.store(NETWORK, unpack_words(NETWORK_SETTINGS))

    def store(self, place: Place, words: Words) -> None:
        file, offset = place
        self.files[file][offset : offset + 2 * len(words)] = pack_words(words)

    def load(self, place: Place, count: int) -> list[int]:
        file, offset = place
        return unpack_words(self.files[file][offset : offset + 2 * count])

    def execute(self, request: bytes, record_offsets: str, *, unlocked: bool) -> bytes:
        """Serve one record; the module takes no more than that in a request."""
        if not (bytes_per_record := BYTES_PER_RECORD[record_offsets]):
            raise RefusedError(ILLEGAL_FUNCTION)
        _require(len(request) >= _HEADER.size)
        function, size, reference, file, record, count = _HEADER.unpack_from(request)
        offset, data = record * bytes_per_record, request[_HEADER.size :]
        _require(size == len(request) - 2 <= MAX_BYTE_COUNT)
        _require(reference == REFERENCE_TYPE and file < FILE_COUNT)
        _require(count > 0 and offset + 2 * count <= FILE_SIZE)
        if function == READ_FILE:
            _require(not data and 2 * count + 2 <= MAX_BYTE_COUNT)
            header = bytes([function, 2 * count + 2, 2 * count + 1, REFERENCE_TYPE])
            return header + pack_words(self.load((file, offset), count))
        _require(len(data) == 2 * count and (file != 0 or unlocked))
        self.store((file, offset), unpack_words(data))
        return request


def _require(allowed: bool) -> None:
    if not allowed:
        raise RefusedError(ILLEGAL_ADDRESS)
