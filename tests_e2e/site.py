"""The demo's site, held still, as the tests see it."""

import asyncio
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
import re

from demo.site import LINES, Modules, Station
from harness import Client, Instance, Json
from simulator.line import Record
from simulator.remote import RemoteSimulator

# Only a test that has failed waits this long.
PATIENCE = 40
SLOWNESS = re.compile(r"took [\d.]+ seconds|is taking (over|longer)|Waiting (on|for) ")


def complaints(hass: Instance) -> list[str]:
    """The log's warnings and errors, but for those that a busy machine causes."""
    return [record for record in hass.problems() if not SLOWNESS.search(record)]


async def until(condition: Callable[[], Awaitable[object]]) -> None:
    async with asyncio.timeout(PATIENCE):
        while not await condition():  # noqa: ASYNC110 (another process has no event)
            await asyncio.sleep(0.05)


@dataclass
class Site:
    client: Client
    simulator: RemoteSimulator
    modules: Modules

    async def entity_id(self, station: Station, key: str) -> str:
        return await self.modules[station.name].entity_id(key)

    async def expect(self, station: Station, key: str, expected: object) -> Json:
        """Wait for a state, which is compared as a number if it is one."""

        def matches(state: str) -> bool:
            try:
                return float(state) == expected
            except ValueError:
                return state == expected

        entity_id = await self.entity_id(station, key)
        return await self.client.wait_for_state(entity_id, matches, PATIENCE)

    async def call(
        self, action: str, station: Station, key: str, **data: object
    ) -> None:
        entity_id = await self.entity_id(station, key)
        # Home Assistant skips an unavailable entity without a word.
        await self.client.wait_for_state(
            entity_id, lambda state: state != "unavailable", PATIENCE
        )
        await self.client.call(action, entity_id=entity_id, **data)

    async def output(self, station: Station, index: int) -> bool:
        return (await self.simulator.outputs(*station.address))[index]

    async def writes(self, since: float) -> list[Record]:
        return [
            w for line in LINES for w in await self.simulator.writes(line.name, since)
        ]
