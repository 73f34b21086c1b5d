"""The oscillator, and the CLKPWM pin's waveforms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ledverif.models.clock import NEVER, Clock
from ledverif.models.trace import Times, Trace
from ledverif.models.units import US
from ledverif.models.window import Window

SHORTEST_PWM_PERIOD = 50 * US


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


class PwmRate:
    """Watches the rate of the PWM input."""

    def __init__(self) -> None:
        self._last_rise = -NEVER
        self._too_fast = False

    def breaches(self, pin: Trace, pwm_mode: Trace) -> list[tuple[int, int]]:
        """The end and the length of the first of each run of periods that are too short."""
        if not len(pin) or not (pwm_mode.initial or len(pwm_mode)):
            return []
        rises = pin.rises()
        rises = rises[pwm_mode.before(rises) == 1]
        if not len(rises):
            return []
        periods = np.diff(rises, prepend=self._last_rise)
        too_fast = periods < SHORTEST_PWM_PERIOD
        first = too_fast & ~np.append(self._too_fast, too_fast[:-1])
        self._last_rise, self._too_fast = int(rises[-1]), bool(too_fast[-1])
        return list(zip(rises[first].tolist(), periods[first].tolist(), strict=True))
