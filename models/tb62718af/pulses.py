"""The one-shot PWM: each fall of BLANK is a list of 17 changes, at known rises of PWMCLK."""

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.shift import Words
from ledverif.models.tb62718af.pins import ALL_OUTPUTS
from ledverif.models.tb62718af.ports import Loads, outside_reset
from ledverif.models.trace import Trace
from ledverif.models.window import Window

PULSE_CLOCKS: Words = -(-8 * np.arange(256) // (8 - np.arange(8)[:, None]))
"""The length of a pulse in periods of PWMCLK, by divider code and grey."""

_OUTPUT_OF_BYTE = np.arange(15, -1, -1)


def _staircases(greys: Words) -> tuple[Words, Words]:
    """For each row of 16 greys: 0 and then the greys in rising order, and what is still lit after each."""
    ranked = np.sort((greys & 0xFF) << 4 | _OUTPUT_OF_BYTE)
    counts, gone = np.zeros((2, len(greys), 17), np.int64)
    counts[:, 1:] = ranked >> 4
    gone[:, 1:] = 1 << (ranked & 15)
    return counts, ALL_OUTPUTS - gone.cumsum(axis=1)


class Pulses:
    """All sixteen pulses as one trace, before LED TEST and shutdown have their say."""

    def __init__(self, latency: int) -> None:
        self._latency = latency
        self._lit = 0
        # The changes still to come: their rises of PWMCLK, counted from the next one, and their levels.
        self._due: Words = np.empty(0, np.int64)
        self._due_levels: Words = np.empty(0, np.int64)

    def advance(self, inputs: Window, greys: Loads, brightness: Loads) -> Trace:
        """The pulses over this window, given what the parallel port latched in it."""
        blank, reset = inputs["BLANK"], inputs["RESET"]
        if not (len(blank) or len(self._due)):
            return Trace.constant(0)
        ticks = inputs.ticks("PWMCLK")
        # Changes due after a stop are moved onto it. The last of them counts, and that is "all dark".
        stops = np.sort(np.concatenate((blank.rises(), reset.falls(), [NEVER])))
        cycles, levels = self._due + ticks.first_after(inputs.start - 1), self._due_levels
        times = np.minimum(ticks.time_of(cycles), stops[0])

        falls = outside_reset(blank.falls(), reset)
        if len(falls):
            counts, lit = _staircases(greys.data)
            rows = greys.rows_before(falls)
            dividers = brightness.data[brightness.rows_before(falls)] >> 5 & 7
            new_cycles = PULSE_CLOCKS.take(counts.take(rows, axis=0) + (dividers << 8))
            new_cycles += (ticks.first_after(falls) + (self._latency - 1))[:, None]
            new_times = np.minimum(ticks.time_of(new_cycles), stops[stops.searchsorted(falls), None])
            times = np.concatenate((times, new_times.ravel()))
            levels = np.concatenate((levels, lit.take(rows, axis=0).ravel()))
            cycles = new_cycles[-1]

        shown = int(times.searchsorted(inputs.end))
        pulses = Trace.of(self._lit, times[:shown], levels[:shown])
        self._lit = pulses.final
        self._due_levels = levels[shown:].copy()
        self._due = cycles[len(cycles) - len(self._due_levels) :] - ticks.first_after(inputs.end - 1)
        return pulses
