"""The divider of PWMCLK. With code k, each rise adds 8 − k eighths of a count."""

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.trace import Trace

PULSE_CLOCKS: Words = -(-8 * np.arange(256) // (8 - np.arange(8)[:, None]))
"""The length of a pulse in periods of PWMCLK, by divider code and grey."""


def pulse_ends(codes: Trace, starts: Words, greys: Words, crossing: int) -> Words:
    """The rise of PWMCLK that ends each of a row of greys, for pulses that start at these rises.

    `codes` has the numbers of the rises that sample it in place of times. A rise counts at the code that
    was sampled `crossing` rises earlier, or at the start of the pulse if that is later.
    """
    first_codes = codes.at(starts)[:, None]
    steady: Words = starts[:, None] + PULSE_CLOCKS.take(greys + (first_codes << 8))
    if not len(codes):
        return steady
    # The eighths that the samples before each change of code add up to.
    changes = np.append(min(starts[0], codes.times[0]), codes.times)
    rates = 8 - codes.levels
    sums = np.append(0, np.cumsum(np.diff(changes) * rates[:-1]))

    piece = codes.times.searchsorted(starts, "right")
    at_start = sums[piece] + (starts - changes[piece]) * rates[piece]
    goals = at_start[:, None] + 8 * greys - (crossing - 1) * (8 - first_codes)
    piece = sums[1:].searchsorted(goals)
    reached = changes[piece] - (sums[piece] - goals) // rates[piece]
    return np.where(steady <= starts[:, None] + crossing, steady, reached + crossing - 1)
