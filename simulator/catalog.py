"""Modules by name, for descriptions and the command line."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from . import boards
from .modules import M1501, DamE3039f, Lanyu308, Ma7348c, Module, MrM0a40K

MODELS: dict[str, Callable[..., Module]] = {
    "mr_m0a40_k": MrM0a40K,
    "m1501": M1501,
    "ma7348c": Ma7348c,
    "dam_e3039f": DamE3039f,
    "lanyu_308": Lanyu308,
    "waveshare_relay_8": partial(boards.WaveshareRelay, channels=8),
    "waveshare_relay_16": partial(boards.WaveshareRelay, channels=16),
    "waveshare_relay_32": partial(boards.WaveshareRelay, channels=32),
    "waveshare_relay_d": boards.WaveshareIo,
    "waveshare_io_8ch": boards.WaveshareIo,
    "waveshare_analog_input_8ch": boards.WaveshareAnalogInput,
    "waveshare_analog_input_8ch_b": partial(
        boards.WaveshareAnalogInput, variant_b=True
    ),
    "waveshare_analog_output_8ch": boards.WaveshareAnalogOutput,
    "waveshare_analog_output_8ch_b": partial(
        boards.WaveshareAnalogOutput, variant_b=True
    ),
    "eletechsup_n4d3e16": boards.N4D3E16,
    "eletechsup_r4d3b16": boards.R4D3B16,
    "eletechsup_n4dih32": boards.N4DIH32,
    "eletechsup_r4dcb08": boards.R4DCB08,
    "ebyte_ma01_axcx4040": boards.EbyteMa01,
    "chwio_mr": boards.ChwioMr,
    "generic": boards.GenericModule,
}
_GENERIC_TABLES = ("coils", "discrete", "holding", "input_registers")


def _by_address[T](table: Mapping[str, T]) -> dict[int, T]:
    """Undo what JSON does to keys."""
    return {int(str(address), 0): value for address, value in table.items()}


def build_module(description: Mapping[str, Any]) -> Module:
    """Build a module. Keys that are not handled here go to its constructor."""
    options = dict(description)
    model = options.pop("model")
    if model not in MODELS:
        raise ValueError(f"unknown model {model!r}; choose from {', '.join(MODELS)}")
    pokes = _by_address(options.pop("poke", {}))
    signals = options.pop("signals", [])
    active_inputs = options.pop("active_inputs", [])
    for table in options.keys() & _GENERIC_TABLES:
        options[table] = _by_address(options[table])

    module = MODELS[model](**options)
    for address, words in pokes.items():
        module.poke(address, *words)
    for index, signal in enumerate(signals):
        module.signals[index] = signal
    for index in active_inputs:
        module.inputs[index] = True
    return module
