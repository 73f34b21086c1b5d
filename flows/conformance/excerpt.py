"""The pins around a breach, for a report to draw."""

import re

import numpy as np

from ledverif.models.trace import Trace
from ledverif.models.units import US
from ledverif.models.window import Window
from ledverif.scoreboards.datasheet.ledger import Breach
from ledverif.scoreboards.datasheet.observation import Observation

_PINS = 8
_EDGES_OF_A_NAMED_PIN = 5
_EDGES_OF_ANY_PIN = 40


def excerpt(seen: Observation, breach: Breach) -> Window:
    """The pins that the breach names, then those that moved nearest to it, for some edges on each side."""
    time, words = breach.time, set(re.findall(r"\w+", breach.detail))
    pins = {name: trace for name, trace in seen.pins.items() if name not in seen.clocks}
    distances = {name: _distances(trace, time) for name, trace in pins.items()}
    named = [name for name in pins if name in words or name.removesuffix("_OE") in words]
    own = np.sort(np.concatenate([[], *(distances[name][:_EDGES_OF_A_NAMED_PIN] for name in named)]))
    every = np.sort(np.concatenate([[], *distances.values()]))[:_EDGES_OF_ANY_PIN]
    reaches = [edges[-1] for edges in (own[:_EDGES_OF_A_NAMED_PIN], every) if len(edges)]
    reach = max(int(1.2 * next(iter(reaches), seen.end)), US // 10)
    start, end = max(time - reach, 0), max(min(time + reach, seen.end), time + 1)
    moving = [name for name in pins if len(distances[name]) and distances[name][0] < reach]
    shown = list(dict.fromkeys([*named, *sorted(moving, key=lambda name: distances[name][0])]))[:_PINS]
    parts = {name: pins[name].between(start, end) for name in pins if name in shown}
    # Copies, so that a whole run is not kept for their sake.
    return Window(
        start, end, {n: Trace(t.initial, t.times.copy(), t.values.copy()) for n, t in parts.items()}
    )


def _distances(trace: Trace, time: int) -> np.ndarray:
    """From the time to the nearest edges, in order."""
    at = int(trace.times.searchsorted(time))
    return np.sort(np.abs(trace.times[max(at - _EDGES_OF_ANY_PIN, 0) : at + _EDGES_OF_ANY_PIN] - time))
