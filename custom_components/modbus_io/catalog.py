"""The models that a module can be."""

from collections.abc import Mapping
from functools import cache
from typing import Any

from homeassistant.const import CONF_MODEL
from homeassistant.core import HomeAssistant

from .const import CONF_LAYOUT, CONF_ORDER_CODE
from .fieldbus.model import Model
from .fieldbus.models import BUILT_IN, lanyu_308


async def async_get_models(hass: HomeAssistant) -> Mapping[str, Model]:
    """All models by key. One that has not changed is the same object as before."""
    return BUILT_IN


@cache
def _lanyu(order_code: str, layout: tuple[str, ...]) -> Model:
    return lanyu_308.build(lanyu_308.OrderCode.parse(order_code), layout)


def model_of(models: Mapping[str, Model], data: Mapping[str, Any]) -> Model | None:
    """The model of a configured module, or None if its profile is gone."""
    if CONF_ORDER_CODE in data:
        return _lanyu(data[CONF_ORDER_CODE], tuple(data[CONF_LAYOUT]))
    return models.get(data[CONF_MODEL])
