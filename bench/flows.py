"""Sets up Modbus I/O as a user does."""

import asyncio
from typing import Any

from harness import Flow, buses

from .bus import CHANNELS, Bus, Channel, require_values
from .lines import LineSpec
from .rig import Rig

_ENTITIES_TIMEOUT = 120


async def add_entry(rig: Rig, line: LineSpec) -> str:
    """Add a bus with no module yet, and return its entry's ID."""
    endpoint = rig.simulator.endpoints[line.name]
    return await buses.add_bus(
        rig.hass.client, endpoint, baudrate=str(line.baudrate), parity=line.parity
    )


async def open_scan(rig: Rig, entry_id: str) -> Flow:
    """A flow at the form that starts a scan."""
    flow = await rig.hass.client.subentry_flow(entry_id, buses.MODULE)
    await flow.choose("scan")
    return flow


async def add_modules(rig: Rig, entry_id: str, last_unit: int) -> None:
    flow = await open_scan(rig, entry_id)
    await flow.submit(last_unit=last_unit)
    await flow.wait_for_progress()
    await flow.submit()
    while flow.step.get("step_id") == "order_code":
        await flow.submit(order_code="308-2T2K4A1")
        if flow.step.get("errors"):
            break
    flow.expect("create_entry")
    if (added := len(await rig.hass.client.subentries(entry_id))) != last_unit:
        raise RuntimeError(f"The scan added {added} of {last_unit} modules")


async def find_bus(rig: Rig, line: LineSpec, entry_id: str) -> Bus:
    """Waits until the channels have their entities, and those a value."""
    modules = {
        int(subentry["unique_id"]): subentry["subentry_id"]
        for subentry in await rig.hass.client.subentries(entry_id)
        if line.models[int(subentry["unique_id"]) - 1] == "m1501"
    }

    def channels(kind: str, entity_ids: dict[str, str]) -> list[Channel]:
        return [
            Channel(unit, bit, entity_ids[f"{modules[unit]}_{kind}{bit}"])
            for unit in sorted(modules)
            for bit in range(CHANNELS)
        ]

    async with asyncio.timeout(_ENTITIES_TIMEOUT):
        while True:
            known = await rig.probe("entity_ids", entry_id)
            try:
                bus = Bus(line, channels("di", known), channels("do", known), entry_id)
            except KeyError:
                await asyncio.sleep(0.5)
            else:
                break
    await require_values(rig, bus)
    return bus


async def add_bus(rig: Rig, line: LineSpec) -> Bus:
    entry_id = await add_entry(rig, line)
    await add_modules(rig, entry_id, line.units[-1])
    return await find_bus(rig, line, entry_id)


async def set_options(rig: Rig, bus: Bus, **options: Any) -> None:
    flow = await rig.hass.client.options_flow(bus.entry_id)
    await flow.submit(**options)
    flow.expect("create_entry")
