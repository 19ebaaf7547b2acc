"""Finding the baud rate and parity of a serial line, by reading only."""

import asyncio
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from dataclasses import replace
from itertools import product

from homeassistant.config_entries import ConfigEntry, ConfigEntryState
from homeassistant.core import HomeAssistant

from ..fieldbus import scan
from ..fieldbus.errors import LinkError
from ..fieldbus.line import BAUDRATES, PARITIES, Line
from ..fieldbus.models import BUILT_IN
from ..fieldbus.scheduler import Scheduler
from ..fieldbus.timeouts import Pace
from ..links import direct_link

_FACTORY = sorted({(m.baudrate, m.parity) for m in BUILT_IN.values() if m.baudrate})
_OTHERS = [
    (baudrate, parity)
    for parity, baudrate in product(PARITIES, reversed(BAUDRATES))
    if (baudrate, parity) not in _FACTORY
]
# The factory address in every format, before the rest of the usual addresses.
_ROUNDS = [
    (baudrate, parity, units)
    for units in ((1,), range(2, 33))
    for baudrate, parity in _FACTORY + _OTHERS
]


@asynccontextmanager
async def _port_released(
    hass: HomeAssistant, entry: ConfigEntry | None
) -> AsyncIterator[None]:
    """Have a running bus let go of its port for a while."""
    if entry is None or entry.state not in (
        ConfigEntryState.LOADED,
        ConfigEntryState.SETUP_RETRY,
    ):
        yield
        return
    try:
        await asyncio.shield(hass.config_entries.async_unload(entry.entry_id))
        yield
    finally:
        if hass.config_entries.async_get_entry(entry.entry_id):
            hass.config_entries.async_schedule_reload(entry.entry_id)


async def _answers(
    hass: HomeAssistant, line: Line, units: Sequence[int], on_knock: Callable[[], None]
) -> bool:
    link = direct_link(hass, line)
    await link.open()
    scheduler = Scheduler(link, Pace())
    task = hass.async_create_background_task(scheduler.run(), "modbus_io detection")
    try:
        for unit in units:
            if await scan.is_present(scheduler, unit):
                return True
            on_knock()
    finally:
        task.cancel()
        await asyncio.wait([task])
    return False


async def async_detect_format(
    hass: HomeAssistant,
    line: Line,
    on_progress: Callable[[float], None],
    holder: ConfigEntry | None,
) -> Line | None:
    """Return the line in the first format that a unit answers in."""
    total, done = sum(len(units) for *_, units in _ROUNDS), 0

    def on_knock() -> None:
        nonlocal done
        done += 1
        on_progress(done / total)

    async with _port_released(hass, holder):
        for baudrate, parity, units in _ROUNDS:
            candidate = replace(line, baudrate=baudrate, parity=parity)
            try:
                if await _answers(hass, candidate, units, on_knock):
                    return candidate
            except LinkError as error:
                if error.reason != "port_format":
                    raise
                done += len(units)
    return None
