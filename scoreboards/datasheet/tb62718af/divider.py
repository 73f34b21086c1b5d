"""How many PWMCLKs a count takes. With code k, 8 − k of every 8 count; the datasheet does not say which.

PWMCLK's edges are numbered from 1, and a span `(first, last]` leaves out its first.
"""

from collections.abc import Callable

import numpy as np

from ledverif.models.shift import Words
from ledverif.models.trace import UNKNOWN, Times, Trace

CROSSING = 4
"""The PWMCLKs after a latch that may count at either rate."""

_LONGEST = 4096
"""More PWMCLKs than any pulse takes, and a power of two."""


class Divider:
    """The fewest and the most counts in any span, given the code over time."""

    def __init__(self, code: Trace, ticks: Times) -> None:
        changes = ticks.searchsorted(code.times)
        self._starts = np.unique(np.concatenate(([0], changes, changes + CROSSING)))
        passed = changes.searchsorted(self._starts, "right")
        crossing = passed > changes.searchsorted(self._starts - CROSSING, "right")
        codes = code.levels[passed]
        self._slowest = np.where(crossing, 0, np.where(codes == UNKNOWN, 1, 8 - codes))
        self._fastest = np.where(crossing | (codes == UNKNOWN), 8, 8 - codes)

    def steady(self, first: Words, last: Words) -> Words:
        """How many of 8 count throughout each span, or 0 if that changes or is not known."""
        at = self._piece(first)
        fixed = (at == self._piece(np.maximum(last - 1, first))) & (self._slowest == self._fastest)[at]
        return np.where(fixed, self._slowest[at], 0)

    def fewest(self, first: Words, last: Words) -> Words:
        return self._sum(first, last, self._slowest, _fewest)

    def most(self, first: Words, last: Words) -> Words:
        return self._sum(first, last, self._fastest, _most)

    def earliest_end(self, first: Words, counts: Words) -> Words:
        """The first edge that can be count number `counts` after edge `first`."""
        return _search(self.most, first, counts)

    def latest_end(self, first: Words, counts: Words) -> Words:
        return _search(self.fewest, first, counts)

    def _piece(self, tick: Words) -> Words:
        return self._starts.searchsorted(tick, "right") - 1

    def _sum(self, first: Words, last: Words, rates: Words, bound: Callable[[Words, Words], Words]) -> Words:
        starts, last = self._starts, np.maximum(last, first)
        before = np.append(0, np.cumsum(bound(np.diff(starts), rates[:-1])))
        head, tail = self._piece(first), self._piece(last)
        after_head = np.minimum(head + 1, tail)
        across = bound(starts[after_head] - first, rates[head]) + before[tail] - before[after_head]
        across += bound(last - starts[tail], rates[tail])
        return np.where(head == tail, bound(last - first, rates[head]), across)


def _fewest(ticks: Words, rate: Words) -> Words:
    counts: Words = ticks // 8 * rate + np.maximum(ticks % 8 - (8 - rate), 0)
    return counts


def _most(ticks: Words, rate: Words) -> Words:
    counts: Words = ticks // 8 * rate + np.minimum(ticks % 8, rate)
    return counts


def _search(count: Callable[[Words, Words], Words], first: Words, wanted: Words) -> Words:
    """The first edge by which `count` has reached `wanted`, by halving."""
    short, step = first, _LONGEST
    while step := step // 2:
        short = np.where(count(first, short + step) < wanted, short + step, short)
    return short + 1
