"""What the EN counter must hold."""

import numpy as np

from ledverif.models.trace import UNKNOWN, Trace
from ledverif.scoreboards.datasheet.allowance import ever
from ledverif.scoreboards.datasheet.sm8135b.figures import (
    COUNTS,
    FIRST_DARK_COUNT,
    PATIENCE,
    POWER_ON_RESET_MAX,
    SHORTEST_PULSE,
    SOFT_START_MAX,
)
from ledverif.scoreboards.datasheet.sm8135b.host import Enabling
from ledverif.scoreboards.datasheet.sm8135b.pins import Pins


def counts(pins: Pins, enabling: Enabling, overheated: Trace) -> tuple[Trace, Trace]:
    """The count over one enabling: as the datasheet fixes it, and if pulses count when overheated too."""
    times = np.append(enabling.start, enabling.falls)
    pulses = np.arange(len(times))
    known_from, first = (0, 0) if enabling.from_standby else _learn(pins, enabling, overheated)
    known = (pulses >= known_from) & (times < enabling.legal_until) & (pins.resolution <= SHORTEST_PULSE)
    reading = np.where(known, (first + pulses) % COUNTS, UNKNOWN)
    in_doubt = ever(overheated, times - PATIENCE, times + pins.prompt) & (pulses > 0)
    stated = np.where(np.logical_or.accumulate(in_doubt), UNKNOWN, reading)
    return Trace.of(UNKNOWN, times, stated), Trace.of(UNKNOWN, times, reading)


def _learn(pins: Pins, enabling: Enabling, overheated: Trace) -> tuple[int, int]:
    """From which pulse on the count is known, and what it was at first.

    A lone pulse that puts the LEDs out was the 14th, and one that lights them the 16th.
    """
    falls = enabling.falls
    if pins.light is None or not len(falls):
        return len(falls) + 1, 0
    before, after = pins.light.before(falls), pins.light.at(falls + pins.prompt)
    gaps = np.diff(falls, prepend=enabling.start, append=enabling.end)
    surely_started = falls > enabling.start + POWER_ON_RESET_MAX + SOFT_START_MAX
    lone = surely_started & (gaps[:-1] > PATIENCE) & (gaps[1:] > pins.prompt)
    telling = lone & (before != after) & ~ever(overheated, falls - 2 * SOFT_START_MAX, falls + pins.prompt)
    if not telling.any():
        return len(falls) + 1, 0
    pulse = int(telling.argmax()) + 1
    return pulse + 1, (COUNTS if after[pulse - 1] else FIRST_DARK_COUNT) - pulse
