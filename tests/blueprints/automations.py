"""Loads a blueprint from the configuration folder, as Home Assistant does."""

from datetime import timedelta
from pathlib import Path
import shutil

from homeassistant.core import CoreState
from homeassistant.setup import async_setup_component
from homeassistant.util import dt as dt_util
from pytest_homeassistant_custom_component.common import async_fire_time_changed

BLUEPRINTS = Path(__file__).parents[2] / "blueprints"


async def start_with(hass, blueprint, **inputs):
    """Go through the end of a start, with one automation from the blueprint."""
    await hass.async_add_executor_job(
        shutil.copytree, BLUEPRINTS, hass.config.path("blueprints")
    )
    automation = {
        "alias": "Test",
        "use_blueprint": {"path": f"modbus_io/{blueprint}.yaml", "input": inputs},
    }
    hass.set_state(CoreState.not_running)
    assert await async_setup_component(hass, "homeassistant", {})
    assert await async_setup_component(hass, "automation", {"automation": automation})
    await hass.async_start()
    await hass.async_block_till_done()
    assert hass.states.get("automation.test").state == "on"


async def next_minute(hass):
    async_fire_time_changed(hass, dt_util.utcnow() + timedelta(seconds=61))
    await hass.async_block_till_done()
