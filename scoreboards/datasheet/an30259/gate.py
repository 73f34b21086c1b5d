"""External PWM mode, in which CLKPWM gates the lights."""

from __future__ import annotations

import numpy as np

from ledverif.models.trace import Times, Trace
from ledverif.models.units import MS, NS, US
from ledverif.scoreboards.datasheet.an30259 import requirements as asks
from ledverif.scoreboards.datasheet.an30259.channel import Channel
from ledverif.scoreboards.datasheet.an30259.figures import SHOW_TIME
from ledverif.scoreboards.datasheet.an30259.spans import Span
from ledverif.scoreboards.datasheet.ledger import Ledger
from ledverif.scoreboards.datasheet.observation import Observation

_SHORTEST_PERIOD = 50 * US
_NARROWEST = 2500 * NS
_SURELY_WIDE = 2 * _NARROWEST
"""The narrowest pulse is only a typical figure."""
_BLUR = 1600 * NS
"""The light may follow the pin at any fixed lag, give or take three reference clocks."""
_LAGS = range(0, SHOW_TIME, _BLUR // 4)


def judge_gate(
    seen: Observation, ledger: Ledger, name: str, span: Span[Channel], lit_by: int
) -> list[tuple[int, int]]:
    """Gives the long stretches through which the gate is open, where a fade can be judged as usual."""
    gate, light = seen.pins["CLKPWM"].between(span.since, span.end), seen.pins[name]
    bounds = np.concatenate(([span.since], gate.times, [span.end]))
    starts, ends, levels, widths = bounds[:-1], bounds[1:], gate.levels, np.diff(bounds)
    if "CLKPWM" in seen.clocks:
        return []
    # Levels that are part of too short a period, or too short themselves, are the host's fault.
    hasty = np.zeros(len(levels) + 1, bool)
    hasty[2:-2] = (widths[1:-2] + widths[2:-1]) + seen.resolution < _SHORTEST_PERIOD
    fair = (
        ~hasty[:-1] & ~hasty[1:] & (widths + seen.resolution >= _NARROWEST) & (starts >= span.due - SHOW_TIME)
    )
    fair[0] = True
    judged = fair & ((levels == 0) | (not span.asked.sloped) & (starts >= lit_by))
    blur = _BLUR + 2 * seen.resolution

    def faults(lag: int, chosen: Times) -> tuple[Times, Times]:
        first = np.maximum(starts[chosen] + lag + blur, span.due)
        last = np.minimum(ends[chosen] + lag - seen.resolution, span.end)
        moved = light.times.searchsorted(last) > light.times.searchsorted(first, "right")
        return chosen[first < last], chosen[(first < last) & (moved | (light.at(first) != levels[chosen]))]

    wide = np.flatnonzero(judged & (widths >= _SURELY_WIDE))
    lags = [lag for lag in _LAGS if not len(faults(lag, wide[:200])[1])] or [0]
    lag = min(lags, key=lambda lag: len(faults(lag, np.flatnonzero(judged))[1]))
    narrow = np.flatnonzero(judged & (widths < _SURELY_WIDE))
    for requirement, chosen in ((asks.GATE, wide), (asks.NARROW_GATE, narrow)):
        tried, wrong = faults(lag, chosen)
        if len(wrong):
            what = "dark while CLKPWM was high" if levels[wrong[0]] else "lit while CLKPWM was low"
            ledger.holds(requirement, max(starts[wrong[0]], span.due), False, f"{name} was {what}")
        elif len(tried) and _ever_lit(light, span):
            ledger.holds(requirement, span.due, True, "")
    long_open = (levels == 1) & (widths > MS)
    return [
        (int(start + SHOW_TIME) if start > span.since else span.since, int(end))
        for start, end in zip(starts[long_open], ends[long_open], strict=True)
    ]


def _ever_lit(light: Trace, span: Span[Channel]) -> bool:
    return bool(light.between(span.due, span.end).levels.any())
