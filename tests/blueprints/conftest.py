import pytest


@pytest.fixture(autouse=True)
async def stop_automations(hass, make_plant):
    """Their timers would outlive the test."""
    yield
    await hass.services.async_call(
        "automation", "turn_off", {"entity_id": "all"}, blocking=True
    )
