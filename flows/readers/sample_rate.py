"""A capture's sample rate: from what the file says, or from its times."""

import re
from collections.abc import Iterable

import numpy as np

from ledverif.flows.readers.text import quantity
from ledverif.models.trace import Times, Trace
from ledverif.models.units import NS, S

_ROUNDING = NS
"""Analysers export times to the nanosecond."""
_ENOUGH_EDGES = 16
_SLOWEST = 100e3
"""Times on a coarser grid than this were typed or computed, not sampled."""
_RATES = np.unique(np.outer(np.arange(100, 1000), 10.0 ** np.arange(-2, 7)))
_RATES = _RATES[_RATES <= 250e6]


def parse_rate(text: str) -> float | None:
    """`24 MHz` in hertz, or None if that is no rate."""
    rate = quantity(text.replace(",", "."), "hz|s/s|sps")
    return rate if rate is not None and 1 <= rate <= S else None


def stated_rate(comment: str) -> float | None:
    """The rate in one of sigrok's comments, which is in lower case."""
    # A number in groups, such as 1,000,000, is no rate at all, rather than a rate of 1 Hz.
    number = r"\d++(?:[.,]\d+)?+(?![., ]\d)"
    found = re.search(rf"(?:sample ?rate[:= ]+|channels at )({number} ?[kmg]?(?:hz)?)", comment)
    return parse_rate(found[1]) if found else None


def sample_times(samples: Times, rate: float) -> Times:
    """When these samples were taken."""
    return np.asarray(np.rint(samples * (S / rate)), np.int64)


def period_of(rate: float) -> int:
    return int(-(-S // rate))


def apparent_period(traces: Iterable[Trace]) -> int:
    """The period of the slowest round rate, up to 250 MHz, on whose samples every edge lies. Else 0."""
    edges = [trace.times for trace in traces if len(trace)]
    if sum(map(len, edges)) < _ENOUGH_EDGES:
        return 0
    first = min(times[0] for times in edges)
    rates = _RATES
    for times in edges:
        rates = rates[_on_grid(times[:: len(times) // 32 + 1, None] - first, rates).all(axis=0)]
    for rate in rates:
        blocks = (times[at : at + (1 << 18)] for times in edges for at in range(0, len(times), 1 << 18))
        if all(_on_grid(block - first, rate).all() for block in blocks):
            return period_of(rate) if rate >= _SLOWEST else 0
    return 0


def _on_grid(times: Times, rates: np.ndarray) -> np.ndarray:
    """A period of whole nanoseconds leaves nothing to round."""
    periods = S / rates
    allowed = np.where(periods % _ROUNDING == 0, 0, _ROUNDING) + 2
    close: np.ndarray = np.abs(times - np.rint(times / periods) * periods) <= allowed
    return close
