"""Popular boards, known from their makers' documents and from public drivers."""

from .chwio import ChwioMr
from .ebyte import EbyteMa01
from .eletechsup import N4D3E16, N4DIH32, R4D3B16, R4DCB08
from .generic import GenericModule
from .waveshare import (
    WaveshareAnalogInput,
    WaveshareAnalogOutput,
    WaveshareIo,
    WaveshareRelay,
)

__all__ = [
    "N4D3E16",
    "N4DIH32",
    "R4D3B16",
    "R4DCB08",
    "ChwioMr",
    "EbyteMa01",
    "GenericModule",
    "WaveshareAnalogInput",
    "WaveshareAnalogOutput",
    "WaveshareIo",
    "WaveshareRelay",
]
