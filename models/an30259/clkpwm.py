"""The oscillator, and the CLKPWM pin's waveforms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ledverif.models.clock import Clock
from ledverif.models.trace import Times, Trace
from ledverif.models.window import Window


@dataclass(frozen=True)
class Oscillator:
    """Ticks at `hz`, each on the first cycle of a faster clock that is not early. Tick 0 is on `origin`."""

    hz: int
    clock_hz: int
    origin: int

    def time_of(self, cycle: Any) -> Any:
        return (cycle * self.clock_hz + (self.hz - 1)) // self.hz + self.origin

    def first_after(self, time: Any) -> Any:
        return (time - self.origin) * self.hz // self.clock_hz + 1

    def square_wave(self, start: int, end: int) -> tuple[Times, Times]:
        """The cycles from `start` up to `end` on which it rises or falls, and the levels."""
        halves = Oscillator(2 * self.hz, self.clock_hz, self.origin)
        numbers = np.arange(halves.first_after(start - 1), halves.first_after(end - 1))
        return halves.time_of(numbers), ~numbers & 1


def pin_level(inputs: Window) -> Trace:
    """CLKPWM, also when a free-running clock drives it."""
    if "CLKPWM" not in inputs.clocks:
        return inputs["CLKPWM"]
    halves = Clock(2 * inputs.clocks["CLKPWM"].hz, inputs.clocks["CLKPWM"].start)
    first = max(halves.first_after(inputs.start - 1), 0)  # the pin is low until the clock first rises
    numbers = np.arange(first, halves.first_after(inputs.end - 1))
    return Trace(first & 1, halves.time_of(numbers), ~numbers & 1)
