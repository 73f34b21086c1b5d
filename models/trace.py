"""A signal as its edges. Two equal traces agree at every instant, so on every clock cycle."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Times = NDArray[np.int64]
Values = NDArray[Any]

UNKNOWN = -1
"""The value of a pin with an X or a Z in any bit."""


@dataclass(frozen=True, eq=False, slots=True)
class Trace:
    """A level, and its changes: `times` rise strictly, and each value differs from the one before.

    Values are integers on pins and floats for currents. `Trace.of` makes one from untidy points.
    """

    initial: Any
    times: Times
    values: Values

    @staticmethod
    def constant(level: float) -> Trace:
        """A trace that never changes."""
        return Trace(level, np.empty(0, np.int64), np.empty(0, type(level)))

    @staticmethod
    def of(initial: float, times: ArrayLike, values: ArrayLike) -> Trace:
        """From points in time order. Of points at one instant the last counts; repeats are dropped."""
        at = np.asarray(times, np.int64)
        if not len(at):
            return Trace.constant(initial)
        levels = np.asarray(values)
        if levels.dtype.kind != "f":
            levels = levels.astype(np.int64, copy=False)
        distinct = at[1:] != at[:-1]
        if not distinct.all():
            last = np.append(distinct, True)
            at, levels = at[last], levels[last]
        changed = np.empty(len(at), bool)
        changed[0] = levels[0] != initial
        np.not_equal(levels[1:], levels[:-1], out=changed[1:])
        return Trace(initial, at, levels) if changed.all() else Trace(initial, at[changed], levels[changed])

    @staticmethod
    def from_points(initial: float, points: Iterable[tuple[int, float]]) -> Trace:
        """As `of`, from (time, value) pairs."""
        pairs = list(points)
        return Trace.of(initial, [time for time, _ in pairs], [value for _, value in pairs])

    @staticmethod
    def join(pieces: Sequence[Trace]) -> Trace:
        """One trace from pieces that follow each other in time."""
        return Trace.of(
            pieces[0].initial,
            np.concatenate([piece.times for piece in pieces]),
            np.concatenate([piece.values for piece in pieces]),
        )

    @staticmethod
    def combine(function: Callable[..., Any], *traces: Trace) -> Trace:
        """Apply an elementwise function of several traces at every instant."""
        changing = [trace.times for trace in traces if len(trace)]
        initial = np.asarray(function(*(np.array([trace.initial]) for trace in traces)))[0].item()
        initial = int(initial) if isinstance(initial, bool) else initial
        if not changing:
            return Trace.constant(initial)
        if len(changing) == 1:
            times = changing[0]
            levels = [t.values if len(t) else np.full(len(times), t.initial) for t in traces]
        else:
            times = np.sort(np.concatenate(changing), kind="stable")
            levels = [trace.at(times) for trace in traces]
        return Trace.of(initial, times, function(*levels))

    def __len__(self) -> int:
        return len(self.times)

    def __iter__(self) -> Iterator[tuple[int, Any]]:
        return zip(self.times.tolist(), self.values.tolist(), strict=True)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Trace)
            and bool(self.initial == other.initial)
            and len(self.times) == len(other.times)
            and not (len(self.times) and ((self.times != other.times) | (self.values != other.values)).any())
        )

    @property
    def final(self) -> Any:
        """The level after the last change."""
        return self.values[-1].item() if len(self.times) else self.initial

    @property
    def levels(self) -> Values:
        """The initial level, then the value of each change."""
        return np.concatenate(([self.initial], self.values))

    def at(self, time: int | Times) -> Any:
        """The level at a time, or at each of an array of times, once any change there has happened."""
        return self._level(self.times.searchsorted(time, "right"))

    def before(self, time: int | Times) -> Any:
        """The level just before a time: what a clock edge at that instant samples."""
        return self._level(self.times.searchsorted(time, "left"))

    def _level(self, changes: Any) -> Any:
        if isinstance(changes, np.ndarray):
            return self.levels[changes]
        return self.values[changes - 1].item() if changes else self.initial

    def between(self, start: int, end: int) -> Trace:
        """The part from `start` up to, but without, `end`."""
        first, last = np.searchsorted(self.times, (start, end))
        return Trace(self._level(first), self.times[first:last], self.values[first:last])

    def shifted(self, delay: int) -> Trace:
        """The same changes, `delay` later."""
        return Trace(self.initial, self.times + delay, self.values)

    def map(self, function: Callable[[Values], Any]) -> Trace:
        """Apply an elementwise function, such as `lambda bus: bus >> 3 & 1`."""
        return Trace.combine(function, self)

    def rises(self) -> Times:
        """When the level leaves zero."""
        if self._returns_to_zero():
            return self.times[int(self.initial != 0) :: 2].copy()
        leaving: Times = self.times[self.levels[:-1] == 0]
        return leaving

    def falls(self) -> Times:
        """When the level becomes zero."""
        if self._returns_to_zero():
            return self.times[int(self.initial == 0) :: 2].copy()
        arriving: Times = self.times[self.values == 0]
        return arriving

    def _returns_to_zero(self) -> bool:
        """Whether every second level is zero, as on a clock. A slice is quicker than a mask."""
        return not np.count_nonzero(self.values[int(self.initial == 0) :: 2])

    def pulses(self) -> tuple[Times, Times]:
        """The start and the width of every whole pulse: a stretch away from zero with both ends seen."""
        rises, falls = self.rises(), self.falls()
        falls = falls[1:] if self.initial else falls
        return rises[: len(falls)], falls - rises[: len(falls)]

    def mean(self, start: int, end: int) -> float:
        """The time average: the duty of a gate, or the mean of a current."""
        part = self.between(start, end)
        spans = np.diff(np.concatenate(([start], part.times, [end])))
        return float(np.dot(spans.astype(float), part.levels) / (end - start))
