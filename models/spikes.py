"""Takes short pulses out of a line, a window at a time."""

import numpy as np

from ledverif.models.clock import NEVER
from ledverif.models.trace import Trace


class SpikeFilter:
    """Drops pulses no longer than `width`. Keeps the edges that are too recent to judge."""

    def __init__(self, level: int, width: int) -> None:
        self._level = level
        self._width = width
        self.held = Trace.constant(level)

    def feed(self, line: Trace, horizon: int) -> Trace:
        """The line without its spikes, from the last horizon on. It is final up to `horizon`."""
        if not len(line) and not len(self.held):
            return Trace.constant(self._level)
        raw = Trace.join([self.held, line])
        lasting = np.diff(raw.times, append=NEVER) > self._width
        clean = Trace.of(self._level, raw.times[lasting], raw.values[lasting])
        self._level = clean.before(horizon)
        self.held = raw.between(horizon, NEVER)
        return clean
