"""The three PWM outputs, from register values and reference ticks. All times here are clock cycles."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ledverif.models.an30259.fade import PERIOD, Fade, Plan
from ledverif.models.an30259.registers import CHANNELS, FIELDS, STEP_MA, channel_codes
from ledverif.models.chip import Parts
from ledverif.models.clock import Ticks
from ledverif.models.schedule import Schedule
from ledverif.models.trace import Times, Trace, Values
from ledverif.models.window import Window

OSCILLATOR_HZ = 2_400_000
TRUE_TIME = {"STEP_PERIODS": 75, "LONG_STEPS": 125, "SHORT_STEPS": 31}
"""The datasheet's prescalers."""


@dataclass
class _Burn:
    """A channel from the rise of its ON bit."""

    plan: Plan
    fade: Fade
    ticks: int = 0

    def edges(self, count: int) -> tuple[Times, Values]:
        """Pass `count` ticks. Gives those on which the gate takes a level, counted from 0, and the levels."""
        first, end = self.ticks, self.ticks + count
        self.ticks = end
        first_period, end_period = first // PERIOD, -(-end // PERIOD)
        starts, duties = self.fade.extend(self.plan, end_period)
        bounds = np.maximum(np.array([*starts, end_period]), first_period)
        if all(duty in (0, PERIOD) for duty in duties):
            ticks, levels = bounds[:-1] * PERIOD - first, np.array(duties) // PERIOD
        else:
            ticks = np.arange(first_period * PERIOD - first, end_period * PERIOD - first, PERIOD).repeat(2)
            ticks[1::2] += np.array(duties).repeat(bounds[1:] - bounds[:-1])
            levels = np.zeros(len(ticks), np.int64)
            levels[::2] = 1
        inside = slice(*ticks.searchsorted((0, count)))
        return ticks[inside], levels[inside]


class Lights:
    """`gates` holds each channel's output, `latency` cycles after its cause."""

    def __init__(self, parameters: Mapping[str, int], latency: int) -> None:
        self.gates = {name: Schedule() for name in CHANNELS}
        self._parameters = parameters
        self._latency = latency
        self._burning: dict[str, _Burn] = {}

    @property
    def any_on(self) -> bool:
        return bool(self._burning)

    def run(self, reference: Ticks, start: int, end: int) -> None:
        """Pass the ticks on the cycles from `start` up to `end`."""
        first = int(reference.first_after(start - 1))
        count = int(reference.first_after(end - 1)) - first
        if count:
            for name, burn in self._burning.items():
                ticks, levels = burn.edges(count)
                if len(ticks):
                    self.gates[name].extend(reference.time_of(ticks + first) + self._latency, levels)

    def load(self, cycle: int, image: bytes) -> None:
        """The registers change on this cycle, which is the last that `run` has passed."""
        for number, name in enumerate(CHANNELS, 1):
            if FIELDS[f"{name}ON"].of(image):
                plan = Plan.of(channel_codes(image, number), self._parameters)
                self._burning.setdefault(name, _Burn(plan, Fade())).plan = plan
            elif self._burning.pop(name, None):
                self.gates[name].put(cycle + self._latency, 0)


def milliamps(gate: Trace, code: Trace, imax: Trace) -> Trace:
    """One channel's current."""
    step = np.array(STEP_MA)
    setting = Trace.combine(lambda code, imax: np.round(code * step[imax], 3), code, imax)
    return Trace.combine(np.multiply, gate, setting)


def currents(pins: Window, parts: Parts) -> dict[str, Trace]:
    """Each channel in mA. No outside part sets it."""
    return {name: milliamps(pins[name], pins[f"{name}CC"], pins["IMAX"]) for name in CHANNELS}
