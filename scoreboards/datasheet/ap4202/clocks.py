"""Each rise of the bus clock, and whether the host kept the timing around it."""

from dataclasses import dataclass

import numpy as np

from ledverif.models.trace import Times, Values
from ledverif.scoreboards.datasheet.ap4202.figures import BusTiming
from ledverif.scoreboards.datasheet.ap4202.run import Flags, Run, earliest, latest

_NEAR_LIMIT = 1.1


@dataclass(frozen=True)
class Clocks:
    times: Times
    bits: Values
    broken: Flags
    """The host broke a rule."""
    blurred: Flags
    """The capture may have lost an edge here, or the order of two."""
    at_limits: Flags


def read_clocks(run: Run, timing: BusTiming) -> Clocks:
    clock, data, strobe = run["SCK"], run["TxD"], run["CSB"]
    rises, falls = clock.rises(), clock.falls()
    selected, deselected = latest(strobe.falls(), rises), earliest(strobe.rises(), rises)
    previous, fall, next_fall = (
        latest(rises, rises, inclusive=False),
        latest(falls, rises),
        earliest(falls, rises),
    )
    # What the clock does while the strobe is high does not count.
    period = np.where(previous >= selected, rises - previous, run.end)
    low = np.where(fall >= selected, rises - fall, run.end)
    high = np.where(next_fall <= deselected, next_fall - rises, run.end)
    times = np.array(
        [
            period,
            low,
            high,
            rises - latest(data.times, rises),
            earliest(data.times, rises) - rises,
            rises - selected,
            deselected - rises,
        ]
    )
    least = np.array(
        [
            timing.period,
            timing.pulse,
            timing.pulse,
            timing.data_setup,
            timing.data_hold,
            timing.strobe_setup,
            timing.strobe_hold,
        ]
    )[:, None]
    blurred = (times == 0).any(axis=0)
    if run.resolution > timing.pulse:
        # A pulse of one sample shows a clock too fast for the capture, and so does data that outruns it.
        changes = np.diff(data.times.searchsorted(rises), prepend=0)
        blurred |= (np.minimum(low, high) < 1.5 * run.resolution) | ((changes > 2) & (previous >= selected))
    return Clocks(
        rises,
        data.before(rises),
        broken=(times + run.resolution < least).any(axis=0),
        blurred=blurred & (run.resolution > 0),
        at_limits=period + run.resolution <= _NEAR_LIMIT * timing.period,
    )
