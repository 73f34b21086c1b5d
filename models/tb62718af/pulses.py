"""The one-shot PWM: each fall of BLANK is a list of 17 changes, at known rises of PWMCLK."""

from typing import NamedTuple

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.shift import Words
from ledverif.models.tb62718af.divider import pulse_ends
from ledverif.models.tb62718af.pins import ALL_OUTPUTS
from ledverif.models.tb62718af.ports import Loads, outside_reset
from ledverif.models.trace import Times, Trace
from ledverif.models.window import Window

_OUTPUT_OF_BYTE = np.arange(15, -1, -1)


class Cut(NamedTuple):
    """A rise of BLANK, and the least and the most of the greys that it ended early."""

    time: int
    least: int
    most: int


def _staircases(greys: Words) -> tuple[Words, Words]:
    """For each row of 16 greys: 0 and then the greys in rising order, and what is still lit after each."""
    ranked = np.sort((greys & 0xFF) << 4 | _OUTPUT_OF_BYTE)
    counts, gone = np.zeros((2, len(greys), 17), np.int64)
    counts[:, 1:] = ranked >> 4
    gone[:, 1:] = 1 << (ranked & 15)
    return counts, ALL_OUTPUTS - gone.cumsum(axis=1)


class Pulses:
    """All sixteen pulses as one trace, before LED TEST and shutdown have their say.

    Rises of PWMCLK are numbered from the first one in the window.
    """

    def __init__(self, start: int, crossing: int) -> None:
        self._start, self._crossing = start, crossing
        self._lit = 0
        # The pulse under way, as one row or none: its first rise, its staircase, and the codes since.
        self._starts: Words = np.empty(0, np.int64)
        self._counts, self._levels = _staircases(np.empty((0, 16), np.int64))
        self._codes = Trace.constant(0)

    def advance(self, inputs: Window, greys: Loads, brightness: Loads) -> tuple[Trace, list[Cut]]:
        """The pulses over this window, given what the parallel port latched in it."""
        blank, reset = inputs["BLANK"], inputs["RESET"]
        falls = outside_reset(blank.falls(), reset) if len(blank) else blank.times
        if not (len(falls) or len(self._starts)):
            return Trace.constant(0), []
        ticks = inputs.ticks("PWMCLK")
        first = ticks.first_after(inputs.start - 1)
        codes = self._sampled_codes(brightness, ticks.first_after(brightness.times) - first)

        asked = np.append(np.full(len(self._starts), inputs.start), falls)
        starts = np.append(self._starts, ticks.first_after(falls) - first + self._start - 1)
        rows = greys.rows_before(falls)
        counts, levels = (
            np.concatenate((carried, new.take(rows, axis=0)))
            for carried, new in zip((self._counts, self._levels), _staircases(greys.data), strict=True)
        )
        rises = pulse_ends(codes, starts, counts, self._crossing)
        due = ticks.time_of(np.maximum(rises, 0) + first)
        past = int(rises[0].searchsorted(0))
        due[0, :past] = inputs.start - 1

        # Changes due after a stop are moved onto it. The last of them counts, and that is "all dark".
        stops = np.sort(np.concatenate((blank.rises(), reset.falls(), [NEVER])))
        stops = stops[stops.searchsorted(asked)]
        times = np.minimum(due, stops[:, None]).ravel()
        shown = int(times.searchsorted(inputs.end))
        pulses = Trace.of(self._lit, times[past:shown], levels.ravel()[past:shown])

        going_on = slice(len(starts) - (shown < len(times)), None)
        elapsed = ticks.first_after(inputs.end - 1) - first
        self._lit = pulses.final
        self._starts = starts[going_on] - elapsed
        self._counts, self._levels = counts[going_on].copy(), levels[going_on].copy()
        self._codes = codes.between(starts[-1], NEVER).shifted(-elapsed)
        return pulses, _cuts(due, counts, stops, reset)

    def _sampled_codes(self, brightness: Loads, rises: Words) -> Trace:
        """The divider's code at each rise, given the rise that first samples each load."""
        latched = brightness.data[:, 0] >> 5 & 7
        earlier = self._codes if len(self._starts) else Trace.constant(int(latched[0]))
        if not len(rises):
            return earlier
        return Trace.of(
            earlier.initial, np.append(earlier.times, rises), np.append(earlier.values, latched[1:])
        )


def _cuts(due: Times, counts: Words, stops: Times, reset: Trace) -> list[Cut]:
    """Where BLANK, and not RESET, ended pulses of unequal greys together."""
    cuts = []
    for row in np.flatnonzero((due[:, 0] < stops) & (stops < due[:, -1])):
        stop, lit = int(stops[row]), counts[row, due[row] > stops[row]]
        if lit[0] != lit[-1] and reset.at(stop):
            cuts.append(Cut(stop, int(lit[0]), int(lit[-1])))
    return cuts
