"""A shift register as one array: what it held, then every word clocked in. Its contents are a slice."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

Words = NDArray[np.int64]


def regroup(words: ArrayLike, width: int, new_width: int) -> Words:
    """The same bits along the last axis, most significant first, in words of another width.

    One width must be a multiple of the other. `regroup(bits, 1, 8)` packs bytes.
    """
    old = np.asarray(words, np.int64)
    if new_width == width:
        return old
    *rows, count = old.shape
    shape = (*rows, count * width // new_width)
    if new_width > width:
        weights = 1 << np.arange(new_width - width, -1, -width)
        packed: Words = old.reshape(*shape, len(weights)) @ weights
        return packed
    parts: Words = old[..., None] >> np.arange(width - new_width, -1, -new_width) & ((1 << new_width) - 1)
    return parts.reshape(shape)


@dataclass(frozen=True)
class Shifts:
    """A register's history over a run of clocks. A `count` is a number of those clocks, from 0 to all.

    `cleared_at` gives, for each count, the count at which the register was last emptied, or -1 for never.
    """

    stream: Words
    depth: int
    width: int

    def contents(
        self, counts: ArrayLike, width: int | None = None, cleared_at: ArrayLike | None = None
    ) -> Words:
        """A row for each count, far end (the oldest word) first, regrouped into `width` bits if given."""
        places = np.asarray(counts, np.int64)[..., None] + np.arange(self.depth)
        words = self._words(places, None if cleared_at is None else np.asarray(cleared_at)[..., None])
        return words if width is None else regroup(words, self.width, width)

    def far_end(self, cleared_at: ArrayLike | None = None) -> Words:
        """The word in the last stage after each clock."""
        if cleared_at is None:
            return self.stream[1 : len(self.stream) - self.depth + 1]
        return self._words(np.arange(1, len(self.stream) - self.depth + 1), np.asarray(cleared_at))

    def _words(self, places: Words, cleared_at: Words | None) -> Words:
        if cleared_at is None:
            return self.stream[places]
        return np.where((cleared_at < 0) | (places >= cleared_at + self.depth), self.stream[places], 0)


class ShiftRegister:
    """`depth` stages of `width` bits, empty at first. `words` is what it holds now, far end first."""

    def __init__(self, depth: int, width: int = 1) -> None:
        self.width = width
        self.words: Words = np.zeros(depth, np.int64)

    def shift(self, words: ArrayLike, cleared_at: int = -1) -> Shifts:
        """Clock these words in. If it was emptied meanwhile, `cleared_at` of them came before that."""
        depth = len(self.words)
        shifts = Shifts(np.concatenate((self.words, np.asarray(words, np.int64))), depth, self.width)
        self.words = shifts.contents(len(shifts.stream) - depth, cleared_at=cleared_at)
        return shifts

    def clear(self) -> None:
        """Empty every stage."""
        self.words = np.zeros_like(self.words)
