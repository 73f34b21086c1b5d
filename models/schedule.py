"""Signals counted in clock cycles, whose changes may be known a window before they are due."""

from __future__ import annotations

import numpy as np

from ledverif.models.clock import Clock
from ledverif.models.trace import Times, Trace, Values


class Schedule:
    """Changes still to come, put in order of cycle. Of two for one cycle, the later put counts."""

    def __init__(self, level: int = 0) -> None:
        self._taken = Trace.constant(level)
        self._latest = level
        self._cycles: list[Times] = []
        self._values: list[Values] = []

    def put(self, cycle: int, level: int) -> None:
        """Take this level on this cycle."""
        if level != self._latest:
            self.extend(np.array([cycle]), np.array([level]))

    def extend(self, cycles: Times, levels: Values) -> None:
        """As `put`, for arrays."""
        if len(cycles):
            self._cycles.append(cycles)
            self._values.append(levels)
            self._latest = int(levels[-1])

    def force(self, cycle: int, level: int) -> None:
        """Take this level on this cycle, and drop what was to come after it."""
        self._values = [values[at < cycle] for at, values in zip(self._cycles, self._values, strict=True)]
        self._cycles = [at[at < cycle] for at in self._cycles]
        self.extend(np.array([cycle]), np.array([level]))

    def take(self, end: int) -> Trace:
        """The changes before cycle `end` that have not been taken yet."""
        if not self._cycles:
            return self._taken
        cycles, values = _joined(self._cycles), _joined(self._values)
        due = np.searchsorted(cycles, end)
        self._cycles, self._values = ([cycles[due:]], [values[due:]]) if due < len(cycles) else ([], [])
        trace = Trace.of(self._taken.initial, cycles[:due], values[:due])
        self._taken = Trace.constant(trace.final)
        return trace


class Sampler:
    """A pin as the logic behind its synchroniser sees it: sampled by a clock, and `latency` cycles late."""

    def __init__(self, clock: Clock, latency: int, level: int) -> None:
        self._clock = clock
        self._latency = latency
        self._samples = Schedule(level)

    def feed(self, pin: Trace, start: int, end_cycle: int) -> Trace:
        """From a window of the pin that opens at time `start`, what is seen before `end_cycle`."""
        self._samples.put(self._clock.first_after(start - 1) + self._latency, pin.initial)
        if len(pin):
            self._samples.extend(self._clock.first_after(pin.times) + self._latency, pin.values)
        return self._samples.take(end_cycle)


def in_time(clock: Clock, trace: Trace) -> Trace:
    """A trace that counts cycles, as one that counts picoseconds."""
    return Trace(trace.initial, clock.time_of(trace.times), trace.values) if len(trace) else trace


def _joined(pieces: list[Values]) -> Values:
    return pieces[0] if len(pieces) == 1 else np.concatenate(pieces)
