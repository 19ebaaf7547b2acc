"""Sets up Home Assistant's built-in Modbus integration at its fastest."""

import json

from simulator.remote import RemoteSimulator

from .bus import CHANNELS, Bus, Channel, require_values
from .lines import LineSpec
from .rig import Rig


def _input_id(unit: int, bit: int = 0) -> str:
    # It names the virtual sensors after the real one.
    return f"unit{unit}_di_{bit}" if bit else f"unit{unit}_di"


def _output_id(unit: int, bit: int) -> str:
    return f"unit{unit}_do_{bit}"


def configuration(line: LineSpec, simulator: RemoteSimulator) -> str:
    endpoint = simulator.endpoints[line.name]
    inputs = [
        {
            "name": _input_id(unit),
            "unique_id": _input_id(unit),
            "device_address": unit,
            "address": 0,
            "input_type": "discrete_input",
            "virtual_count": CHANNELS - 1,
            "scan_interval": 1,
        }
        for unit in line.units
    ]
    outputs = [
        {
            "name": _output_id(unit, bit),
            "unique_id": _output_id(unit, bit),
            "device_address": unit,
            "address": bit,
            "write_type": "coil",
            "verify": {},
            "scan_interval": 15,
        }
        for unit in line.units
        for bit in range(CHANNELS)
    ]
    hub = {
        "name": line.name,
        "type": "rtuovertcp",
        "host": endpoint["host"],
        "port": endpoint["port"],
        "timeout": 1,
        "message_wait_milliseconds": 0,
        "binary_sensors": inputs,
        "switches": outputs,
    }
    return f"modbus: {json.dumps([hub])}"


async def find_bus(rig: Rig, line: LineSpec) -> Bus:
    known = await rig.probe("entity_ids", None)
    inputs, outputs = (
        [
            Channel(unit, bit, known[unique_id(unit, bit)])
            for unit in line.units
            for bit in range(CHANNELS)
        ]
        for unique_id in (_input_id, _output_id)
    )
    bus = Bus(line, inputs, outputs)
    await require_values(rig, bus)
    return bus
