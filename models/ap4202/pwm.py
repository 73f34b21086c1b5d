"""The AP4202's nine PWM pulses, as one 9-bit trace."""

from __future__ import annotations

from collections import deque

import numpy as np

from ledverif.models.ap4202.levels import EVERY_LED, LED_BITS, History
from ledverif.models.clock import NEVER, Clock
from ledverif.models.trace import Times, Trace

STEPS = 255
STEP_CYCLES = (3, 2)
"""With PWMSET low, and high."""


class Periods:
    """When PWM periods start. It follows PWMSET through resets too."""

    def __init__(self, clock: Clock, pin_latency: int) -> None:
        self._clock, self._latency = clock, pin_latency
        self._pwmset: int | None = None
        self._changes: deque[tuple[int, int]] = deque()
        self.next_start = NEVER
        """The edge on which the next period starts."""

    def advance(self, pwmset: Trace, stop: int) -> list[range]:
        """The periods that start before edge `stop`, as runs of evenly spaced edges."""
        if self._pwmset is None:
            self._pwmset = pwmset.initial
        self._changes.extend((self._clock.first_after(time) + self._latency, level) for time, level in pwmset)
        runs = []
        while True:
            until = min(self._changes[0][0], stop) if self._changes else stop
            if self.next_start < until:
                runs.append(range(self.next_start, until, STEPS * STEP_CYCLES[self._pwmset]))
                self.next_start += len(runs[-1]) * runs[-1].step
            if until == stop:
                return runs
            self._pwmset = self._changes.popleft()[1]


class Pulses:
    """Each period is a row: its start, then the end of each pulse, shortest first."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._rest = Trace.constant(0)
        """What is left of the period under way."""

    def advance(self, runs: list[range], levels: History, cuts: Times, end: int) -> Trace:
        """The pulses up to `end`, given the periods that start by then, and when all pulses are cut off."""
        rest = self._rest
        if len(cuts):
            rest = Trace.of(rest.initial, np.minimum(rest.times, cuts[0]), rest.values)
        if runs and levels.rows.any():
            times, values = self._edges(runs, levels, cuts)
            rest = Trace.of(rest.initial, np.append(rest.times, times), np.append(rest.values, values))
        if not len(rest) or rest.times[0] >= end:
            self._rest = rest
            return Trace.constant(rest.initial)
        split = rest.times.searchsorted(end)
        pulses = Trace(rest.initial, rest.times[:split], rest.values[:split])
        self._rest = Trace(pulses.final, rest.times[split:], rest.values[split:])
        return pulses

    def _edges(self, runs: list[range], levels: History, cuts: Times) -> tuple[Times, Times]:
        starts = np.concatenate([np.arange(run.start, run.stop, run.step) for run in runs])
        steps = np.repeat([run.step // STEPS for run in runs], [len(run) for run in runs])
        rows = levels.before(self._clock.time_of(starts)) if len(levels.times) else levels.rows
        # Sorting each level together with its bit of LED gives the order in which the bits go out.
        ends = np.zeros((len(rows), len(LED_BITS) + 1), np.int64)
        ends[:, 1:] = np.sort(rows << len(LED_BITS) | LED_BITS)
        times = self._clock.time_of(starts[:, None] + steps[:, None] * (ends >> len(LED_BITS)))
        if len(cuts):
            times = np.minimum(times, np.append(cuts, NEVER)[cuts.searchsorted(times[:, :1])])
        values = np.empty_like(times)
        values[:] = EVERY_LED - (ends & EVERY_LED).cumsum(axis=1)
        return times, values
