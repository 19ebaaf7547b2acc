"""Steps through a config, subentry, options or repair flow as the frontend does."""

import asyncio
from typing import Any, Self

from .connection import Connection, Json

CONFIG_FLOWS = "/api/config/config_entries/flow"
OPTIONS_FLOWS = "/api/config/config_entries/options/flow"
SUBENTRY_FLOWS = "/api/config/config_entries/subentries/flow"
REPAIR_FLOWS = "/api/repairs/issues/fix"

FLOWS_BY_TYPE = {
    "config_flow": CONFIG_FLOWS,
    "options_flow": OPTIONS_FLOWS,
    "config_subentries_flow": SUBENTRY_FLOWS,
}


class FlowError(Exception):
    """The flow is not at the kind of step that the caller took it to be."""


class Flow:
    """`step` is the latest answer: a form, menu, progress, create_entry or abort."""

    def __init__(self, connection: Connection, endpoint: str, step: Json) -> None:
        self._connection = connection
        self._path = f"{endpoint}/{step['flow_id']}"
        self.step = step

    @classmethod
    async def start(cls, connection: Connection, endpoint: str, **request: Any) -> Self:
        step = await connection.rest("POST", endpoint, request)
        return cls(connection, endpoint, step)

    def expect(self, step_type: str) -> Json:
        if self.step["type"] != step_type:
            raise FlowError(f"Expected {step_type}, but the flow is at {self.step}")
        return self.step

    @property
    def entry_id(self) -> str:
        """The entry that a finished config flow created."""
        return str(self.expect("create_entry")["result"]["entry_id"])

    async def choose(self, option: str) -> Json:
        self.expect("menu")
        return await self._advance("POST", {"next_step_id": option})

    async def submit(self, **fields: Any) -> Json:
        """Send the form, leaving the other fields as the frontend prefills them."""
        values = _filled(self.expect("form")["data_schema"], fields)
        return await self._advance("POST", values)

    async def wait_for_progress(self, timeout: float = 60) -> Json:
        async with asyncio.timeout(timeout):
            while self.step["type"] == "progress":
                await asyncio.sleep(0.1)
                await self._advance("GET")
        return self.step

    async def next_flow(self) -> Flow:
        """The flow that a finished one leads on to."""
        flow_type, flow_id = self.expect("create_entry")["next_flow"]
        endpoint = FLOWS_BY_TYPE[flow_type]
        step = await self._connection.rest("GET", f"{endpoint}/{flow_id}")
        return Flow(self._connection, endpoint, step)

    async def cancel(self) -> None:
        await self._connection.rest("DELETE", self._path)

    async def _advance(self, method: str, body: Json | None = None) -> Json:
        self.step = dict(await self._connection.rest(method, self._path, body))
        return self.step


def _filled(schema: list[Json], given: Json) -> Json:
    """Defaults are left to Home Assistant. A value of None empties its field."""
    values = dict(given)
    for field in schema:
        name = field["name"]
        if field.get("type") == "expandable":
            values[name] = _filled(field["schema"], given.get(name, {}))
        else:
            suggested = (field.get("description") or {}).get("suggested_value")
            values.setdefault(name, suggested)
    return {name: value for name, value in values.items() if value is not None}
