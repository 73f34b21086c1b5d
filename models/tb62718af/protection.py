"""Thermal shutdown, and the detection of open outputs."""

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import Trace
from ledverif.models.window import Window


class Shutdown:
    """TSD2 sets it. Once that is low again, a rise of TSENA or a low RESET clears it."""

    def __init__(self) -> None:
        self._level = 0

    def advance(self, inputs: Window) -> Trace:
        """1 while the outputs are forced off."""
        hot, reset = inputs["TSD2"], inputs["RESET"]
        if not (self._level or hot.initial or len(hot)):
            return hot
        enables = inputs["TSENA"].rises()
        enables = enables[hot.before(enables) == 0]
        changes = np.concatenate((hot.times, reset.times))
        in_reset = (reset.before(changes) == 0) | (reset.at(changes) == 0)
        # At each of these instants the shutdown takes TSD2's level; between them it holds.
        times = np.sort(np.concatenate((hot.rises(), enables, changes[in_reset])))
        shutdown = Trace.of(self._level or hot.initial, times, hot.at(times))
        self._level = shutdown.final
        return shutdown


class OpenAlarm:
    """ALARM2: a lit output has been open for `latency` rises of PWMCLK."""

    def __init__(self, latency: int) -> None:
        self._latency = latency
        self._rises_left = latency  # Of the fault under way, if any; 0 or less once it has raised the alarm.

    def advance(self, inputs: Window, lit: Trace) -> Trace:
        """1 while the pin is pulled low."""
        opens = inputs["OPEN"]
        if not (opens.initial or len(opens)):
            return opens
        fault = Trace.combine(
            lambda lit, opens, reset: (lit & opens != 0) & (reset != 0), lit, opens, inputs["RESET"]
        )
        if not (fault.initial or len(fault)):
            return fault
        ticks = inputs.ticks("PWMCLK")
        raised = int(fault.initial and self._rises_left <= 0)
        first = ticks.first_after(inputs.start - 1)
        due = ticks.first_after(fault.rises()) + (self._latency - 1)
        if fault.initial:
            due = np.append(first + self._rises_left - 1, due)
        ends = np.append(fault.falls(), NEVER)[: len(due)]
        starts = np.minimum(ticks.time_of(np.maximum(due, first)), ends)
        times = np.column_stack((starts, ends)).ravel()
        shown = times < inputs.end
        self._rises_left = int(due[-1] + 1 - ticks.first_after(inputs.end - 1))
        return Trace.of(raised, times[shown], np.tile((1, 0), len(due))[shown])
