"""What a user does in Home Assistant, as methods."""

import asyncio
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager
from typing import Any

from .connection import ApiError, Connection, Json
from .flow import CONFIG_FLOWS, OPTIONS_FLOWS, REPAIR_FLOWS, SUBENTRY_FLOWS, Flow

type StateChanges = asyncio.Queue[Json]

ENTRIES = "/api/config/config_entries/entry"


class Client(Connection):
    async def config_flow(self, domain: str, *, reconfigure: str | None = None) -> Flow:
        """Add an entry, or reconfigure the entry with the given ID."""
        target = {"entry_id": reconfigure} if reconfigure else {}
        return await Flow.start(self, CONFIG_FLOWS, handler=domain, **target)

    async def subentry_flow(
        self, entry_id: str, subentry_type: str, *, reconfigure: str | None = None
    ) -> Flow:
        """Add a subentry, or reconfigure the subentry with the given ID."""
        target = {"subentry_id": reconfigure} if reconfigure else {}
        handler = [entry_id, subentry_type]
        return await Flow.start(self, SUBENTRY_FLOWS, handler=handler, **target)

    async def options_flow(self, entry_id: str) -> Flow:
        return await Flow.start(self, OPTIONS_FLOWS, handler=entry_id)

    async def repair_flow(self, domain: str, issue_id: str) -> Flow:
        return await Flow.start(self, REPAIR_FLOWS, handler=domain, issue_id=issue_id)

    async def entries(self, domain: str) -> list[Json]:
        return list(await self.command("config_entries/get", domain=domain))

    async def reload_entry(self, entry_id: str) -> None:
        await self.rest("POST", f"{ENTRIES}/{entry_id}/reload")

    async def remove_entry(self, entry_id: str) -> None:
        await self.rest("DELETE", f"{ENTRIES}/{entry_id}")

    async def subentries(self, entry_id: str) -> list[Json]:
        return list(
            await self.command("config_entries/subentries/list", entry_id=entry_id)
        )

    async def remove_subentry(self, entry_id: str, subentry_id: str) -> None:
        await self.command(
            "config_entries/subentries/delete",
            entry_id=entry_id,
            subentry_id=subentry_id,
        )

    async def call(self, action: str, /, **data: Any) -> None:
        """Run an action such as `switch.turn_on` to its end."""
        await self._call(action, data, return_response=False)

    async def call_for_response(self, action: str, /, **data: Any) -> Json:
        return dict((await self._call(action, data, return_response=True))["response"])

    async def _call(self, action: str, data: Json, *, return_response: bool) -> Any:
        domain, service = action.split(".")
        return await self.command(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            return_response=return_response,
        )

    async def states(self) -> dict[str, Json]:
        return {state["entity_id"]: state for state in await self.command("get_states")}

    async def state(self, entity_id: str) -> Json | None:
        try:
            return dict(await self.rest("GET", f"/api/states/{entity_id}"))
        except ApiError as error:
            if error.details["code"] == 404:
                return None
            raise

    @asynccontextmanager
    async def state_changes(self, *entity_ids: str) -> AsyncIterator[StateChanges]:
        """Queue each new state of the given entities, or of all."""
        changes: StateChanges = asyncio.Queue()
        wanted = set(entity_ids)

        def enqueue(event: Json) -> None:
            state = event["data"]["new_state"]
            if state and (not wanted or state["entity_id"] in wanted):
                changes.put_nowait(state)

        async with self.subscription("state_changed", enqueue):
            yield changes

    async def wait_for_state(
        self,
        entity_id: str,
        expected: str | Callable[[str], bool],
        timeout: float = 10,
    ) -> Json:
        accepts = expected if callable(expected) else lambda value: value == expected
        async with self.state_changes(entity_id) as changes:
            state = await self.state(entity_id)
            try:
                async with asyncio.timeout(timeout):
                    while state is None or not accepts(state["state"]):
                        state = await changes.get()
            except TimeoutError:
                found = repr(state["state"]) if state else "missing"
                raise TimeoutError(
                    f"{entity_id} is {found} after {timeout} s, not {expected!r}"
                ) from None
        return state

    async def entities(self, domain: str) -> list[Json]:
        """The registry entries of an integration, disabled ones included."""
        entities = await self.command("config/entity_registry/list")
        return [entity for entity in entities if entity["platform"] == domain]

    async def entity_id(self, domain: str, unique_id: str, timeout: float = 10) -> str:
        """Waits, as entities are registered some time after their flow ends."""
        try:
            async with asyncio.timeout(timeout):
                while True:
                    for entity in await self.entities(domain):
                        if entity["unique_id"] == unique_id:
                            return str(entity["entity_id"])
                    await asyncio.sleep(0.1)
        except TimeoutError:
            raise TimeoutError(f"{domain} has no entity {unique_id!r}") from None

    async def enable_entities(self, *entity_ids: str) -> None:
        """Reloads their entries now, where Home Assistant would wait 30 s.

        Home Assistant's own reload still follows.
        """
        entry_ids = set()
        for entity_id in entity_ids:
            result = await self.command(
                "config/entity_registry/update", entity_id=entity_id, disabled_by=None
            )
            entry_ids.add(result["entity_entry"]["config_entry_id"])
        for entry_id in entry_ids - {None}:
            await self.reload_entry(entry_id)

    async def disable_entities(self, *entity_ids: str) -> None:
        for entity_id in entity_ids:
            await self.command(
                "config/entity_registry/update", entity_id=entity_id, disabled_by="user"
            )

    async def devices(self, entry_id: str) -> list[Json]:
        devices = await self.command("config/device_registry/list")
        return [device for device in devices if device["config_entry_id"] == entry_id]

    async def repairs(self, domain: str | None = None) -> list[Json]:
        issues = (await self.command("repairs/list_issues"))["issues"]
        return [issue for issue in issues if domain in (None, issue["domain"])]

    async def diagnostics(self, entry_id: str, device_id: str | None = None) -> Json:
        """The whole download. The integration's part is under `data`."""
        device = f"/device/{device_id}" if device_id else ""
        path = f"/api/diagnostics/config_entry/{entry_id}{device}"
        return dict(await self.rest("GET", path))

    async def save_automation(self, automation_id: str, config: Json) -> None:
        """Returns once the automation is listening to its triggers."""
        await self.rest(
            "POST", f"/api/config/automation/config/{automation_id}", config
        )
        await self.call("automation.reload")

    async def save_dashboard(self, url_path: str, title: str, config: Json) -> None:
        """Create or overwrite a dashboard. Its path must contain a hyphen."""
        dashboards = await self.command("lovelace/dashboards/list")
        if all(dashboard["url_path"] != url_path for dashboard in dashboards):
            await self.command(
                "lovelace/dashboards/create", url_path=url_path, title=title
            )
        await self.command("lovelace/config/save", url_path=url_path, config=config)
