"""The AP4202's over-current protection: trip, three timed retries, latch (Table 15)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ledverif.models.ap4202.levels import LED_BITS
from ledverif.models.clock import NEVER, Clock
from ledverif.models.trace import Trace
from ledverif.models.window import Window

RETRIES = 3


@dataclass
class _Channel:
    bit: int
    watched_from: int = 0
    """The first edge that samples the channel unblocked."""
    last_trip: int = -NEVER
    failed_retries: int = 0


class OverCurrent:
    """Finds the channels that are blocked."""

    def __init__(self, clock: Clock, pin_latency: int, retry_cycles: int) -> None:
        self._clock, self._latency, self._retry = clock, pin_latency, retry_cycles
        self._channels = [_Channel(bit) for bit in LED_BITS.tolist()]
        self._blocked = 0
        self._toggles: list[tuple[int, int]] = []
        """When, still to come, each bit of the blocked channels flips."""

    def advance(self, pins: Window, lit: Trace) -> Trace:
        """The blocked bits of `LED`, given what it would be with none blocked."""
        overload, drset = pins["OVERLOAD"], pins["DRSET"]
        if (overload.initial or len(overload)) and (not drset.initial or len(drset)):
            faults = Trace.combine(lambda on, over, fixed: on & over * (fixed == 0), lit, overload, drset)
            self._watch(self._clock.sample(faults), pins)
        due = sorted(toggle for toggle in self._toggles if toggle[0] < pins.end)
        if not due:
            return Trace.constant(self._blocked)
        self._toggles = [toggle for toggle in self._toggles if toggle[0] >= pins.end]
        times, bits = np.transpose(due)
        blocked = Trace.of(self._blocked, times, self._blocked ^ np.bitwise_xor.accumulate(bits))
        self._blocked = blocked.final
        return blocked

    def _watch(self, faults: Trace, pins: Window) -> None:
        """`faults` counts edges, not time."""
        first, stop = self._clock.first_after(pins.start - 1), self._clock.first_after(pins.end - 1)
        bounds, levels = np.concatenate(([first], faults.times, [NEVER])), faults.levels
        for channel in self._channels:
            if channel.watched_from >= stop:
                continue
            stretches = (levels & channel.bit).nonzero()[0]
            ends = bounds[stretches + 1]
            while (at := ends.searchsorted(max(first, channel.watched_from), "right")) < len(ends):
                found = max(int(bounds[stretches[at]]), channel.watched_from)
                if found >= stop:
                    break
                self._trip(channel, found + self._latency)

    def _trip(self, channel: _Channel, edge: int) -> None:
        failed = edge <= channel.last_trip + 2 * self._retry
        channel.failed_retries = channel.failed_retries + 1 if failed else 0
        channel.last_trip = edge
        self._toggles.append((self._clock.time_of(edge), channel.bit))
        if channel.failed_retries == RETRIES:
            channel.watched_from = NEVER
        else:
            channel.watched_from = edge + self._retry + 1
            self._toggles.append((self._clock.time_of(edge + self._retry), channel.bit))
