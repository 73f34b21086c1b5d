"""Clocks as arithmetic, so that no model has to step through their cycles."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.models.units import S


class Ticks(Protocol):
    """Numbered rising edges. Both methods take a number or an array, and return the same."""

    def time_of(self, cycle: Any) -> Any:
        """When rising edge number `cycle` comes."""

    def first_after(self, time: Any) -> Any:
        """The number of the first rising edge later than `time`: the one that samples a change there."""


@dataclass(frozen=True)
class Clock:
    """A free-running clock. Rising edge n is at `start + floor(n / hz)` picoseconds, so it never drifts."""

    hz: int
    start: int = 0

    @property
    def period(self) -> int:
        """One period, rounded up."""
        return -(-S // self.hz)

    def time_of(self, cycle: Any) -> Any:
        # Whole seconds and whole picoseconds are split off to keep the products inside 64 bits.
        whole, rest = divmod(S, self.hz)
        if isinstance(cycle, np.ndarray) and not rest:
            return self.start + cycle * whole
        elapsed = cycle // self.hz
        cycle = cycle - elapsed * self.hz
        return self.start + elapsed * S + cycle * whole + cycle * rest // self.hz

    def first_after(self, time: Any) -> Any:
        if not isinstance(time, np.ndarray):
            return -(-(int(time) + 1 - self.start) * self.hz // S)
        nearest = np.rint((time - self.start) * (self.hz / S)).astype(np.int64)
        return nearest + (self.time_of(nearest) <= time)

    def fall_of(self, cycle: Any) -> Any:
        """When the clock falls after rising edge number `cycle`."""
        return Clock(2 * self.hz, self.start).time_of(2 * cycle + 1)

    def sample(self, pin: Trace) -> Trace:
        """What a flip-flop on this clock makes of a pin, with cycle numbers in place of times.

        The last change may belong to an edge that is yet to come, and a later one may then undo it.
        """
        return Trace.of(pin.initial, self.first_after(pin.times), pin.values)


@dataclass(frozen=True)
class RecordedClock:
    """The rising edges seen on a pin in one window. Edges past the last one are at `NEVER`."""

    rises: Times

    def time_of(self, cycle: Any) -> Any:
        return np.append(self.rises, NEVER)[np.minimum(cycle, len(self.rises))]

    def first_after(self, time: Any) -> Any:
        return np.searchsorted(self.rises, time, "right")


NEVER = 2**62
