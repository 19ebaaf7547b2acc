"""What is wired to the modules: the channels' names and transmitter ranges."""

from harness import Client

from .site import HALL, KILN, PUMPS, TANK, VENTILATION, Modules

TRANSMITTERS = [
    (TANK, "ai1", {"value_min": 0, "value_max": 100, "unit_of_measurement": "%"}),
    (
        PUMPS,
        "ai0",
        {
            "value_min": 0,
            "value_max": 10,
            "unit_of_measurement": "bar",
            "device_class": "pressure",
        },
    ),
]

CHANNELS = {
    "level": (TANK, "ai1_value"),
    "loop_current": (TANK, "ai1"),
    "pump": (PUMPS, "do0"),
    "drain_valve": (PUMPS, "do1"),
    "pressure": (PUMPS, "ai0_value"),
    "wall_button": (HALL, "di0"),
    "front_door": (HALL, "di1"),
    "light": (HALL, "do0"),
    "porch_light": (HALL, "do1"),
    "temperature": (KILN, "ai1"),
    "horn": (KILN, "do1"),
    "fan": (VENTILATION, "do1"),
    "air_flow": (VENTILATION, "di3"),
    "fan_speed": (VENTILATION, "ao5"),
}

type EntityIds = dict[str, str]


async def wire(client: Client, modules: Modules) -> EntityIds:
    """Returns the entity of each of `CHANNELS`."""
    for station, key, options in TRANSMITTERS:
        await modules[station.name].configure_channel(key, **options)
    await modules[HALL.name].configure_channel("di1", device_class="door")
    entity_ids = {
        use: await modules[station.name].entity_id(key)
        for use, (station, key) in CHANNELS.items()
    }
    for entity_id in entity_ids.values():
        await client.wait_for_state(entity_id, lambda state: state != "unavailable", 60)
    return entity_ids
