"""What a plot needs of each channel, in memory that does not grow with the run."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import Times, Trace, Values

BINS = 1000
MOST_EDGES = 240
"""A channel with more cannot be drawn edge by edge."""
_STEADY_BINS = 4
_DETAIL_PERIODS = 4


class Envelope:
    """One channel. Its mean is taken over whole pulses, so that PWM leaves no ripple in it."""

    def __init__(self, end: int) -> None:
        self.exact: Trace | None = None
        """Every edge, unless there are too many."""
        self.peaks = np.zeros(BINS)
        self._end = end
        self._bin = -(-end // BINS)
        self._recent: tuple[Times, Values] | None = None
        """The last three points, and `_charge` at the first of them."""
        self._charge = 0.0
        self._last_pulse_bin = -1
        self._knots = {0: 0.0}
        """The charge that has flowed by certain times."""

    def feed(self, current: Trace) -> None:
        if self._recent is None:
            self._recent = np.zeros(3, np.int64), np.full(3, float(current.initial))
            self.exact = current
        elif self.exact is not None:
            self.exact = Trace.join([self.exact, current])
        if self.exact is not None and len(self.exact) > MOST_EDGES:
            self.exact = None
        self._add(current.times, current.values)

    def means(self) -> tuple[Times, Values]:
        """Boundaries, and the mean mA between each two. Call it once, after the last window."""
        charge = self._add(np.array([self._end]), np.zeros(1))
        self._knots[self._end] = charge
        times = np.array(sorted(self._knots))
        return times, np.diff([self._knots[time] for time in times.tolist()]) / np.diff(times)

    def _add(self, new_times: Times, new_levels: Values) -> float:
        assert self._recent
        times, levels = np.append(self._recent[0], new_times), np.append(self._recent[1], new_levels)
        spans = np.diff(times)
        charges = self._charge + np.append(0, np.cumsum(spans * levels[:-1]))
        bins = np.minimum(times // self._bin, BINS - 1)
        np.maximum.at(self.peaks, bins[2:], levels[2:])
        for index in np.flatnonzero(np.diff(bins[2:]) > 0) + 2:
            covered = self.peaks[bins[index] : bins[index + 1] + 1]
            np.maximum(covered, levels[index], out=covered)

        pulses = np.flatnonzero(levels[3:] > 0) + 3
        firsts = pulses[np.diff(bins[pulses], prepend=self._last_pulse_bin) > 0]
        self._last_pulse_bin = int(bins[pulses[-1]]) if len(pulses) else self._last_pulse_bin
        self._knots |= zip(times[firsts].tolist(), charges[firsts].tolist(), strict=True)
        steady = spans > _STEADY_BINS * self._bin
        for index in np.flatnonzero(steady[2:]) + 2:
            # The last pulse before a dark stretch keeps a gap like the one before it, to complete its period.
            gap = spans[index - 2] if levels[index] == 0 and not steady[index - 2] else 0
            self._knots[int(times[index] + gap)] = charges[index]
            self._knots[int(times[index + 1])] = charges[index + 1]
        self._recent, self._charge = (times[-3:].copy(), levels[-3:].copy()), charges[-3]
        return float(charges[-1])


@dataclass(frozen=True)
class Detail:
    """A few PWM periods of every channel."""

    start: int
    end: int
    currents: Mapping[str, Trace]


class Envelopes:
    """Every channel, and a detail from where the most were pulsing, with no pulse or gap too thin to see."""

    def __init__(self, channels: Sequence[str], end: int) -> None:
        self.end = end
        self.channels = {name: Envelope(end) for name in channels}
        self.detail: Detail | None = None
        self._best = (0, 0.0)

    def feed(self, currents: Mapping[str, Trace]) -> None:
        for name, envelope in self.channels.items():
            envelope.feed(currents[name])
        busiest = max(currents.values(), key=len)
        rises = busiest.rises()
        if len(rises) <= _DETAIL_PERIODS + 1:
            return
        for first in np.linspace(0, len(rises) - _DETAIL_PERIODS - 2, 9).astype(int):
            periods = np.diff(rises[first : first + _DETAIL_PERIODS + 2])
            if periods.max() > 2 * periods.min():
                continue
            start = int(rises[first] + 0.8 * periods[0])
            end = start + _DETAIL_PERIODS * int(periods.max())
            shown = {name: trace.between(start, end) for name, trace in currents.items()}
            duties = [
                trace.map(lambda level: level > 0).mean(start, end) for trace in shown.values() if trace
            ]
            score = len(duties), min(min(duty, 1 - duty) for duty in duties)
            if score > self._best:
                copies = {n: Trace(t.initial, t.times.copy(), t.values.copy()) for n, t in shown.items()}
                self._best, self.detail = score, Detail(start, end, copies)
