"""A stretch of an observation in one interface mode, with every input filled in."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ledverif.models.clock import NEVER
from ledverif.models.trace import Times, Trace
from ledverif.scoreboards.datasheet.ap4202.figures import START_UP

Flags = NDArray[np.bool_]


@dataclass(frozen=True)
class Run:
    start: int
    end: int
    pins: Mapping[str, Trace]
    resolution: int
    captured: bool
    from_power_on: bool

    def __getitem__(self, pin: str) -> Trace:
        return self.pins[pin]

    def __contains__(self, pin: str) -> bool:
        return pin in self.pins

    def spans(self, trace: Trace) -> list[tuple[int, int]]:
        """The start and end of each stretch in which a trace is not 0."""
        starts = [self.start] * bool(trace.initial) + trace.rises().tolist()
        return list(zip(starts, [*trace.falls().tolist(), self.end], strict=False))

    def outages(self) -> list[tuple[int, int]]:
        """When a host may not use the bus: without a supply, and for t1 and t2 after that."""
        down = Trace.combine(
            lambda on, low, hot: (1 - on) | low | hot, self["POR_N"], self["UVLO"], self["TSD"]
        )
        spans = [(self.start, self.start)] * self.from_power_on + self.spans(down)
        return [(start, end + START_UP - self.resolution) for start, end in spans]

    def in_outage(self, starts: Times, ends: Times) -> Flags:
        touched = np.zeros(len(starts), bool)
        for start, end in self.outages():
            touched |= (ends >= start) & (starts < end)
        return touched


def latest(events: Times, times: Times, *, inclusive: bool = True) -> Times:
    """The last event up to each time, or one long ago."""
    found: Times = np.append(-NEVER, events)[events.searchsorted(times, "right" if inclusive else "left")]
    return found


def earliest(events: Times, times: Times, *, inclusive: bool = True) -> Times:
    """The first event from each time on, or one far off."""
    found: Times = np.append(events, NEVER)[events.searchsorted(times, "left" if inclusive else "right")]
    return found
