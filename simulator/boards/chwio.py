"""The rest of CHWIO's MR family, whose watchdog registers are not known."""

from typing import Unpack

from ..modules.base import SerialOptions
from ..modules.mr_analog import MrAnalogModule


class ChwioMr(MrAnalogModule):
    """A digital or 0-5 V / 0-20 mA model, given by its channel counts."""

    def __init__(
        self,
        unit: int = 1,
        *,
        inputs: int = 0,
        outputs: int = 0,
        analog_inputs: int = 0,
        **serial: Unpack[SerialOptions],
    ) -> None:
        super().__init__(
            unit, inputs=inputs, outputs=outputs, signals=analog_inputs, **serial
        )
        self.functions = frozenset(
            [3, 16]
            + ([2] if inputs else [])
            + ([1, 5, 15] if outputs else [])
            + ([4] if analog_inputs else [])
        )
        self._map_inputs(self._discrete)
        self._map_outputs_to_coils()
        self._map_analog_inputs()
