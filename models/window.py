"""A stretch of time on a chip's pins: the unit in which long runs are modelled and compared."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ledverif.models.clock import Clock, RecordedClock, Ticks
from ledverif.models.trace import Trace


@dataclass(frozen=True)
class Window:
    """Pins from `start` up to, but without, `end`. Each window begins where the last one ended.

    An input that a free-running clock drives for the whole window is in `clocks`; its trace is flat.
    """

    start: int
    end: int
    pins: Mapping[str, Trace]
    clocks: Mapping[str, Clock] = field(default_factory=dict)

    def __getitem__(self, pin: str) -> Trace:
        return self.pins[pin]

    def ticks(self, pin: str) -> Ticks:
        """The rising edges of a clock input. Their numbers hold within this window only."""
        return self.clocks.get(pin) or RecordedClock(self.pins[pin].rises())

    def between(self, start: int, end: int) -> Window:
        """A part of this window."""
        pins = {name: trace.between(start, end) for name, trace in self.pins.items()}
        return Window(start, end, pins, self.clocks)

    def plus(self, pins: Mapping[str, Trace]) -> Window:
        """The same window with more pins, or with some replaced."""
        return Window(self.start, self.end, {**self.pins, **pins}, self.clocks)
