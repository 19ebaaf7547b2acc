"""A tank that is drawn from all the time, with a pump and a drain valve."""

import asyncio

from simulator.remote import RemoteSimulator

from .site import PUMPS, TANK

STEP = 0.5
# In percent, and percent a second. It starts just above where the pump cuts in.
FIRST_LEVEL = 33.0
INFLOW = 3.0
OUTFLOW = 1.5
CONSUMPTION = 1.0


async def set_level(simulator: RemoteSimulator, percent: float) -> None:
    await simulator.set_signal(*TANK.address, 0, 4 + 16 * percent / 100)


async def run_tank(simulator: RemoteSimulator) -> None:
    level = FIRST_LEVEL
    while True:
        pumping, draining, *_ = await simulator.outputs(*PUMPS.address)
        rise = INFLOW * pumping - OUTFLOW * draining - CONSUMPTION
        level = min(max(level + STEP * rise, 0), 100)
        await set_level(simulator, level)
        await asyncio.sleep(STEP)
