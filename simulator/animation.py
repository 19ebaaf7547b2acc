"""Signals that drift and inputs that flip, to give a demo something to show."""

import asyncio
from collections.abc import Callable, Iterable
import math
import random
import time

from .modules import Module

STEP = 0.2
MEAN_TIME_BETWEEN_FLIPS = 20.0
SWING = 0.35


class Animation:
    def __init__(self, modules: Callable[[], Iterable[Module]]) -> None:
        self._modules = modules
        self._held: set[tuple[Module, str, int]] = set()
        self._random = random.Random(0)
        self._timer: asyncio.TimerHandle | None = None

    def start(self) -> None:
        self.stop()
        self.step(time.monotonic())
        self._timer = asyncio.get_running_loop().call_later(STEP, self.start)

    def stop(self) -> None:
        if self._timer:
            self._timer.cancel()

    def hold(self, module: Module, channels: str, index: int) -> None:
        """Leave one of a module's `inputs` or `signals` to whoever has set it."""
        self._held.add((module, channels, index))

    def step(self, now: float) -> None:
        for position, module in enumerate(self._modules()):
            for index in range(len(module.signals)):
                if (module, "signals", index) not in self._held:
                    # Periods differ, so that no two curves move together.
                    period = 60 + 17 * index + 7 * position
                    wave = math.sin(math.tau * now / period + index)
                    low, high = module.signal_range(index)
                    module.signals[index] = low + (high - low) * (0.5 + SWING * wave)
            for index, state in enumerate(module.inputs):
                flips = self._random.random() < STEP / MEAN_TIME_BETWEEN_FLIPS
                if flips and (module, "inputs", index) not in self._held:
                    module.set_input(index, not state)
