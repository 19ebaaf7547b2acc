"""The harness itself, shown on built-in integrations."""

import asyncio
from pathlib import Path
import socket
import sys

from playwright.async_api import Error as BrowserError, Page, expect
import psutil
import pytest

from harness import ApiError, Client, Instance, running_hass

YAML = """
input_boolean:
  button:
  lamp:
script:
  double:
    sequence:
      - variables: {answer: {value: "{{ value * 2 }}"}}
      - {stop: done, response_variable: answer}
"""

PARENT = """
import asyncio, pathlib, sys
from harness import running_hass

async def main():
    folder = pathlib.Path(sys.argv[1])
    async with running_hass(integration=None, config_folder=folder) as hass:
        print(hass.pid, flush=True)
        await hass.wait_for_exit()

asyncio.run(main())
"""


@pytest.fixture
def integration() -> None:
    return None


@pytest.fixture
def hass_yaml() -> str:
    return YAML


async def test_actions_and_restart(hass: Instance, client: Client) -> None:
    assert await client.call_for_response("script.double", value=21) == {"value": 42}
    with pytest.raises(TimeoutError, match="is 'off'"):
        await client.wait_for_state("input_boolean.lamp", "on", timeout=0.1)

    lamp = {"entity_id": "input_boolean.lamp"}
    await client.save_automation(
        "toggle",
        {
            "triggers": {"trigger": "state", "entity_id": "input_boolean.button"},
            "actions": {"action": "input_boolean.toggle", "target": lamp},
        },
    )
    async with client.state_changes("input_boolean.lamp") as changes:
        await client.call("input_boolean.toggle", entity_id="input_boolean.button")
        assert (await changes.get()).items() >= {**lamp, "state": "on"}.items()

    first_pid = hass.pid
    await hass.restart()
    assert not psutil.pid_exists(first_pid)
    # Only a clean shutdown saves a state this recent.
    assert (await client.states())["input_boolean.lamp"]["state"] == "on"

    sockets = psutil.Process(hass.pid).net_connections()
    assert {connection.laddr.ip for connection in sockets} == {"127.0.0.1"}
    assert await client.repairs() == []
    assert hass.problems() == []

    await client.call("system_log.write", message="Pump ran dry", level="warning")
    async with asyncio.timeout(5):
        while not hass.problems("Pump ran dry"):  # noqa: ASYNC110 (a file has no event)
            await asyncio.sleep(0.05)


async def test_flows_and_registries(client: Client) -> None:
    with pytest.raises(ApiError, match="not_found"):
        await client.call("script.missing")

    flow = await client.config_flow("random")
    await flow.choose("sensor")
    await flow.submit(name="Die", minimum=4, maximum=4)
    die = await client.entity_id("random", flow.entry_id)
    await client.wait_for_state(die, "4")

    options = await client.options_flow(flow.entry_id)
    await options.submit(minimum=6, maximum=6)
    await client.wait_for_state(die, "6")

    await client.disable_entities(die)
    assert await client.state(die) is None
    await client.enable_entities(die)
    await client.wait_for_state(die, "6")

    await client.remove_entry(flow.entry_id)
    assert await client.entries("random") == []

    [backup] = await client.entries("backup")
    assert "backup_agents" in (await client.diagnostics(backup["entry_id"]))["data"]


@pytest.mark.parametrize("hass_yaml", ["kitchen_sink:"])
async def test_subentries_and_repairs(client: Client) -> None:
    [entry] = await client.entries("kitchen_sink")
    entry_id = entry["entry_id"]

    flow = await client.subentry_flow(entry_id, "entity")
    await flow.submit(name="Tank", state=1)
    [subentry] = await client.subentries(entry_id)
    subentry_id = subentry["subentry_id"]
    tank = await client.entity_id("kitchen_sink", subentry_id)
    assert "Tank" in [device["name"] for device in await client.devices(entry_id)]

    flow = await client.subentry_flow(entry_id, "entity", reconfigure=subentry_id)
    await flow.submit(name="Tank", state=2)
    await client.reload_entry(entry_id)
    await client.wait_for_state(tank, "2")
    await client.remove_subentry(entry_id, subentry_id)
    assert await client.subentries(entry_id) == []

    before = len(await client.repairs("kitchen_sink"))
    repair = await client.repair_flow("kitchen_sink", "out_of_blinker_fluid")
    await repair.submit()
    assert len(await client.repairs("kitchen_sink")) == before - 1


async def test_browser(client: Client, page: Page) -> None:
    card = {"type": "entities", "entities": ["input_boolean.lamp"], "title": "Hall"}
    await client.save_dashboard("the-hall", "Hall", {"views": [{"cards": [card]}]})
    await page.goto("/the-hall")
    await expect(page.locator("hui-entities-card")).to_contain_text("Hall")
    await page.locator("hui-toggle-entity-row ha-switch").click()
    await client.wait_for_state("input_boolean.lamp", "on")

    with socket.create_server(("127.0.0.2", 0)) as other_host:
        host, port = other_host.getsockname()
        with pytest.raises(BrowserError, match="ERR_NAME_NOT_RESOLVED"):
            await page.goto(f"http://{host}:{port}")


async def test_broken_configuration_is_reported() -> None:
    with pytest.raises(RuntimeError, match=r"Failed to parse configuration\.yaml"):
        async with running_hass(integration=None, yaml="a: ["):
            pass


async def test_taken_port_is_reported() -> None:
    taken = socket.create_server(("127.0.0.1", 0))
    with taken, pytest.raises(OSError, match="in use"):
        async with running_hass(integration=None, port=taken.getsockname()[1]):
            pass


async def test_killed_parent_leaves_no_orphan(tmp_path: Path) -> None:
    parent = await asyncio.create_subprocess_exec(
        sys.executable, "-c", PARENT, tmp_path, stdout=asyncio.subprocess.PIPE
    )
    try:
        hass = psutil.Process(int(await parent.stdout.readline()))
    finally:
        parent.kill()
        await parent.wait()
    await asyncio.to_thread(hass.wait, 20)
